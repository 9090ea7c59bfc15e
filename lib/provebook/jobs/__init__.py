"""Job files, units and tables, read into typed and validated inputs."""
