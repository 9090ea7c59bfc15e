"""The front page in JupyterLab: widgets over the commands' own functions."""
