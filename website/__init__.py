"""The site builder, and the tools that keep the notebooks fit to publish."""
