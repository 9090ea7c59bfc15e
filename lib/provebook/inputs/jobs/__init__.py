"""This package reads job files, the register and stored records into typed and validated inputs."""
