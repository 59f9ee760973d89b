"""Every option and every command, declared once. Nothing heavy is imported here, since ``--help`` needs it."""
