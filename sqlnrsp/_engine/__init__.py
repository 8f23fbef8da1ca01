"""What every stage stands on: the workspace, rendering SQL, errors, names and output files."""
