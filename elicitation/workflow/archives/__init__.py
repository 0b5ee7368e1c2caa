"""A whole study in one file, and back. docs/formats/archive.md describes the format."""
