import pytest

from tardis_graphdb.db.database import Database


@pytest.fixture
def db(neo4j):
    """The emptied shared database."""
    return Database(neo4j)


@pytest.fixture
def ward(db):
    """A user's own graph. Strict and directed, a reaches b, c and d; x reaches d; z meets nobody."""
    db.query(
        """
        CREATE (a:Person:Staff {id: 'a', ward: 'N'}), (b:Person {id: 'b', ward: 'N', onset: 4}),
          (c:Person:Case {id: 'c', ward: 'S', onset: 2}), (d:Person:Case {id: 'd', ward: 'S', onset: 4}),
          (x:Person {id: 'x', ward: 'N'}), (:Person {id: 'z', ward: 'S'}),
          (a)-[:CONTACT {time: 1, minutes: 30}]->(b), (b)-[:CONTACT {time: 2, minutes: 5}]->(c),
          (b)-[:CONTACT {time: 0, minutes: 20}]->(c), (b)-[:CONTACT {time: 7, minutes: 20}]->(c),
          (c)-[:CONTACT {time: 5, minutes: 20}]->(d), (x)-[:CONTACT {time: 3, minutes: 15}]->(d)
        """
    )
    return db


@pytest.fixture
def save(tmp_path):
    def write(*lines, name="contacts.csv"):
        path = tmp_path / name
        path.write_text("\n".join(lines) + "\n", encoding="utf-8")
        return path

    return write
