"""The evolutionary algorithm, and enumeration for small cases. Knows no files."""
