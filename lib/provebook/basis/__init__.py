"""This package has what every layer needs: errors, messages, places, words, size limits and the list of releases."""
