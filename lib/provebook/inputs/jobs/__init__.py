"""Job files, the register and stored records, read into typed and validated inputs."""
