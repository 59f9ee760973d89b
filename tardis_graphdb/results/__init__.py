"""What the analyses return. Results are frozen, and turn into JSON values, tables and notebook cells."""
