from dashboard.table.grid import Base, Column

COLUMNS = {"name": Column("Name")}


def test_changes_always_apply_to_the_frozen_rows():
    base = Base([("a", {"name": "A"}), ("b", {"name": "B"})])
    changes = {"edited_rows": {1: {"name": None}}, "deleted_rows": [0]}
    assert base.apply(changes, COLUMNS) == base.apply(changes, COLUMNS) == [("b", {"name": ""})]


def test_added_rows_keep_their_ids_through_edits_and_deletions():
    base = Base([])

    def ids(*names):
        return [
            row_id
            for row_id, _ in base.apply({"added_rows": [{"name": n} for n in names]}, COLUMNS)
        ]

    first, second, third = ids("x", "y", "z")
    assert ids("x", "renamed", "z") == [first, second, third]
    assert ids("renamed", "z") == [second, third]
