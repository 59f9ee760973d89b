"""``python -m tardis_graphdb`` is the ``tardis`` command."""

from .cli.main import main

if __name__ == "__main__":
    main()
