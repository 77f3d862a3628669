"""The ledger's tables. Days are ISO text, instants ISO text in UTC, and quantities TEU."""

import sqlite3
from collections.abc import Callable

# SQL, or steps of SQL and Python.
Migration = str | tuple[str | Callable[[sqlite3.Connection], None], ...]

APPLICATION_ID = 0x4B415542  # "KAUB"

_REPLACED = (
    *("stock", "receipts", "amendments", "advised_loads", "orders", "exports", "doubts"),
    *("summaries", "unavailable", "units"),
)


def _open_the_books(connection: sqlite3.Connection) -> None:
    from advisor.ledger.upgrade import open_the_books  # which needs the whole ledger

    open_the_books(connection)


# MIGRATIONS[n] takes a ledger from format n to n + 1. A released one is never edited.
MIGRATIONS: tuple[Migration, ...] = (
    """
    CREATE TABLE readings (
        gauge TEXT NOT NULL,
        at TEXT NOT NULL,
        level_cm REAL,
        rejected TEXT,  -- why the value is not believed
        PRIMARY KEY (gauge, at)
    ) WITHOUT ROWID;

    CREATE TABLE levels (
        gauge TEXT NOT NULL,
        day TEXT NOT NULL,
        source TEXT NOT NULL,
        level_cm REAL NOT NULL,
        measured_at TEXT,
        PRIMARY KEY (gauge, day, source)
    ) WITHOUT ROWID;

    CREATE TABLE forecasts (
        id INTEGER PRIMARY KEY,
        gauge TEXT NOT NULL,
        issued TEXT NOT NULL,
        kind TEXT NOT NULL,
        content TEXT NOT NULL,
        UNIQUE (gauge, issued, kind, content)
    );

    CREATE TABLE stock (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        material TEXT NOT NULL,
        day TEXT NOT NULL,
        source TEXT NOT NULL,
        quantity_teu REAL NOT NULL,
        UNIQUE (material, day, source)
    );

    CREATE TABLE orders (
        id INTEGER PRIMARY KEY,
        material TEXT NOT NULL,
        reference TEXT NOT NULL,
        order_type TEXT,
        mode TEXT NOT NULL,
        source TEXT NOT NULL,
        status TEXT NOT NULL,
        ordered_teu REAL NOT NULL,
        open_teu REAL NOT NULL,
        placed TEXT,
        promised TEXT NOT NULL,
        due TEXT NOT NULL,
        ended TEXT,
        exported_teu REAL,
        exported_due TEXT
    );
    CREATE INDEX orders_by_end ON orders (ended);
    CREATE INDEX orders_by_material ON orders (material, reference);

    CREATE TABLE receipts (
        id INTEGER PRIMARY KEY,
        order_id INTEGER NOT NULL REFERENCES orders,
        day TEXT NOT NULL,
        quantity_teu REAL NOT NULL,
        booked TEXT  -- the day of the first ERP export that showed it as received
    );
    CREATE INDEX receipts_by_day ON receipts (day);
    CREATE INDEX receipts_by_order ON receipts (order_id);

    CREATE TABLE order_exports (material TEXT PRIMARY KEY, day TEXT NOT NULL) WITHOUT ROWID;

    CREATE TABLE advice (
        id INTEGER PRIMARY KEY,
        day TEXT NOT NULL,
        material TEXT NOT NULL,
        order_type TEXT NOT NULL,
        mode TEXT NOT NULL,
        quantity_teu REAL NOT NULL,
        due TEXT NOT NULL,
        order_id INTEGER REFERENCES orders,
        overridden INTEGER NOT NULL DEFAULT 0,
        UNIQUE (day, material, order_type)
    );

    CREATE TABLE records (
        number INTEGER PRIMARY KEY AUTOINCREMENT,
        kind TEXT NOT NULL,
        day TEXT NOT NULL,
        recorded_at TEXT NOT NULL,
        previous_hash TEXT NOT NULL,
        hash TEXT NOT NULL,
        content NOT NULL  -- JSON text; a large one is a zlib blob
    );
    CREATE INDEX records_by_day ON records (kind, day);
    CREATE TRIGGER records_stay BEFORE DELETE ON records
        BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
    CREATE TRIGGER records_stay_unchanged BEFORE UPDATE ON records
        BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;

    CREATE TABLE deliveries (
        id INTEGER PRIMARY KEY,
        mail INTEGER NOT NULL,  -- the number of the mail's record
        day TEXT NOT NULL,
        kind TEXT NOT NULL,
        recipient TEXT NOT NULL,
        message_id TEXT NOT NULL,
        gist TEXT NOT NULL,
        state TEXT NOT NULL,
        attempts INTEGER NOT NULL DEFAULT 0,
        detail TEXT NOT NULL DEFAULT '',
        updated_at TEXT NOT NULL
    );
    CREATE INDEX deliveries_by_day ON deliveries (day);
    CREATE INDEX deliveries_by_state ON deliveries (state);

    CREATE TABLE policies (checksum TEXT PRIMARY KEY, content TEXT NOT NULL);

    CREATE TABLE runs (
        id INTEGER PRIMARY KEY,
        day TEXT NOT NULL,
        at TEXT NOT NULL,
        outcome TEXT NOT NULL,
        detail TEXT NOT NULL
    );
    CREATE INDEX runs_by_day ON runs (day);

    -- Years that `history download` fetched after their end, so that it can resume.
    CREATE TABLE downloaded_years (
        gauge TEXT NOT NULL,
        year INTEGER NOT NULL,
        PRIMARY KEY (gauge, year)
    ) WITHOUT ROWID;
    """,
    # The books become a journal. Ids are never reused, since a record may name an undone row.
    """
    CREATE TABLE new_orders (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        material TEXT NOT NULL,
        reference TEXT NOT NULL,
        order_type TEXT,
        mode TEXT NOT NULL,
        source TEXT NOT NULL,
        status TEXT NOT NULL,
        ordered_teu REAL NOT NULL,
        open_teu REAL NOT NULL,
        placed TEXT,
        promised TEXT NOT NULL,
        due TEXT NOT NULL,
        ended TEXT,
        exported_teu REAL,
        exported_due TEXT,
        exported_received_teu REAL,
        known_since TEXT
    );
    INSERT INTO new_orders SELECT *, NULL, NULL FROM orders;
    DROP TABLE orders;
    ALTER TABLE new_orders RENAME TO orders;
    UPDATE orders SET exported_teu = 0 WHERE status = 'closed';
    CREATE INDEX orders_by_end ON orders (ended);
    CREATE INDEX orders_by_material ON orders (material, reference);
    CREATE INDEX orders_by_export ON orders (exported_teu);

    CREATE TABLE new_receipts (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        order_id INTEGER NOT NULL REFERENCES orders ON DELETE CASCADE,
        day TEXT NOT NULL,
        quantity_teu REAL NOT NULL,
        booked TEXT,
        missed TEXT,
        shortfall_teu REAL NOT NULL
    );
    INSERT INTO new_receipts SELECT *, NULL, 0 FROM receipts;
    DROP TABLE receipts;
    ALTER TABLE new_receipts RENAME TO receipts;
    CREATE INDEX receipts_by_day ON receipts (day);
    CREATE INDEX receipts_by_order ON receipts (order_id);

    CREATE TABLE amendments (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        order_id INTEGER NOT NULL REFERENCES orders ON DELETE CASCADE,
        day TEXT NOT NULL,
        kind TEXT NOT NULL,
        quantity_teu REAL NOT NULL,
        since TEXT,
        former_due TEXT NOT NULL,
        open_change_teu REAL NOT NULL
    );
    INSERT INTO amendments (order_id, day, kind, quantity_teu, former_due, open_change_teu)
        SELECT id, ended, 'gone', open_teu, due, -open_teu FROM orders WHERE status = 'closed';
    CREATE INDEX amendments_by_day ON amendments (day);
    CREATE INDEX amendments_by_order ON amendments (order_id);

    CREATE TABLE exports (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        material TEXT NOT NULL,
        day TEXT NOT NULL
    );
    INSERT INTO exports (material, day) SELECT material, day FROM order_exports;
    DROP TABLE order_exports;
    CREATE INDEX exports_by_material ON exports (material, day);
    CREATE INDEX exports_by_day ON exports (day);

    CREATE TABLE doubts (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        day TEXT NOT NULL,
        export TEXT NOT NULL,
        material TEXT,
        text TEXT NOT NULL
    );
    CREATE INDEX doubts_by_day ON doubts (day);
    CREATE INDEX stock_by_day ON stock (day);

    CREATE TABLE advised_loads (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        day TEXT NOT NULL,
        material TEXT NOT NULL,
        order_type TEXT NOT NULL,
        mode TEXT NOT NULL,
        quantity_teu REAL NOT NULL,
        due TEXT NOT NULL,
        withdrawn INTEGER NOT NULL,
        order_id INTEGER REFERENCES orders ON DELETE SET NULL,
        declined INTEGER NOT NULL,
        answered_by TEXT NOT NULL,
        reason TEXT NOT NULL
    );
    INSERT INTO advised_loads SELECT
        id, day, material, order_type, mode, quantity_teu, due, 0, order_id, overridden, '', ''
        FROM advice;
    DROP TABLE advice;
    CREATE INDEX advised_loads_by_day ON advised_loads (day, material);
    CREATE INDEX advised_loads_by_order ON advised_loads (order_id);

    CREATE TABLE summaries (
        day TEXT NOT NULL,
        material TEXT NOT NULL,
        decision INTEGER NOT NULL,
        place INTEGER NOT NULL,
        advised INTEGER NOT NULL,
        stock_teu REAL,
        cover_days INTEGER,
        short_from TEXT,
        alarm_since TEXT,
        PRIMARY KEY (day, material)
    ) WITHOUT ROWID;

    -- An index of the records that changed the books.
    CREATE TABLE entries (
        id INTEGER PRIMARY KEY,  -- the number of its record
        day TEXT NOT NULL,
        ahead INTEGER NOT NULL,  -- it was made before that day
        material TEXT NOT NULL,
        action TEXT NOT NULL,
        submission TEXT UNIQUE,
        undone_by INTEGER
    );
    CREATE INDEX entries_by_material ON entries (material);
    CREATE INDEX entries_by_day ON entries (action, day);

    CREATE TABLE unavailable (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        material TEXT NOT NULL,
        order_type TEXT NOT NULL,
        first TEXT NOT NULL,
        last TEXT NOT NULL,
        reason TEXT NOT NULL,
        entry INTEGER NOT NULL
    );

    CREATE TABLE units (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        material TEXT NOT NULL UNIQUE,
        unit TEXT NOT NULL,
        tonnes_per_teu REAL NOT NULL,
        former_tonnes_per_teu REAL
    );
    """,
    # The books become a function of the facts in the chain. These tables can all be rebuilt.
    (
        *(f"ALTER TABLE {name} RENAME TO old_{name};" for name in _REPLACED),
        """
        ALTER TABLE entries RENAME TO old_entries;
        CREATE TABLE entries (
            id INTEGER PRIMARY KEY,  -- the number of its record
            day TEXT NOT NULL,
            material TEXT NOT NULL,
            action TEXT NOT NULL,
            made_by TEXT NOT NULL,
            submission TEXT UNIQUE,
            undoes INTEGER,
            undone_by INTEGER
        );
        INSERT INTO entries SELECT id, day, material, action, '', submission, NULL, undone_by
            FROM old_entries;
        DROP TABLE old_entries;
        CREATE INDEX entries_by_material ON entries (material);
        CREATE INDEX entries_by_day ON entries (action, day);
        CREATE INDEX entries_by_undo ON entries (undoes) WHERE undoes IS NOT NULL;

        CREATE TABLE facts (
            material TEXT NOT NULL,
            day TEXT NOT NULL,
            entry INTEGER NOT NULL,  -- the record whose undoing strikes it,
            kind TEXT NOT NULL,
            lasting INTEGER NOT NULL,  -- unless it lasts
            order_id INTEGER,  -- the highest that it gives out
            content TEXT NOT NULL
        );
        CREATE INDEX facts_by_day ON facts (material, day);
        CREATE INDEX facts_by_entry ON facts (entry);
        CREATE INDEX facts_by_order ON facts (order_id) WHERE order_id IS NOT NULL;

        -- A material's books at the end of some days.
        CREATE TABLE books (
            material TEXT NOT NULL,
            day TEXT NOT NULL,
            monthly INTEGER NOT NULL,  -- the first of its month, which is kept for good
            content TEXT NOT NULL
        );
        CREATE UNIQUE INDEX books_by_day ON books (material, day);
        CREATE INDEX recent_books ON books (material, day) WHERE NOT monthly;

        CREATE TABLE stock (
            material TEXT NOT NULL,
            day TEXT NOT NULL,
            quantity_teu REAL NOT NULL,
            source TEXT NOT NULL,
            PRIMARY KEY (material, day)
        ) WITHOUT ROWID;
        CREATE INDEX stock_of_day ON stock (day);

        CREATE TABLE orders (
            id INTEGER PRIMARY KEY,
            recorded_as INTEGER,
            material TEXT NOT NULL,
            key TEXT NOT NULL,
            reference TEXT NOT NULL,
            due TEXT NOT NULL,
            ended TEXT,
            last_live TEXT,  -- the last books that held it, unless today's do
            content TEXT NOT NULL
        );
        CREATE INDEX orders_of_material ON orders (material, last_live);
        CREATE INDEX orders_by_reference ON orders (reference);
        CREATE INDEX orders_by_ending ON orders (ended, due);
        CREATE INDEX orders_by_other_id ON orders (recorded_as) WHERE recorded_as IS NOT NULL;

        CREATE TABLE advised_loads (
            material TEXT NOT NULL,
            day TEXT NOT NULL,
            place INTEGER NOT NULL,
            decision INTEGER NOT NULL,
            order_type TEXT NOT NULL,
            mode TEXT NOT NULL,
            quantity_teu REAL NOT NULL,
            due TEXT NOT NULL,
            withdrawn INTEGER NOT NULL,
            order_id INTEGER,
            declined INTEGER NOT NULL,
            answered_by TEXT NOT NULL,
            reason TEXT NOT NULL,
            PRIMARY KEY (material, day, place)
        ) WITHOUT ROWID;
        CREATE INDEX advised_loads_of_day ON advised_loads (day);

        CREATE TABLE summaries (
            day TEXT NOT NULL,
            material TEXT NOT NULL,
            decision INTEGER NOT NULL,
            news INTEGER NOT NULL,
            urgency INTEGER NOT NULL,
            advised INTEGER NOT NULL,
            is_doubted INTEGER NOT NULL,
            stock_teu REAL,
            cover_days INTEGER,
            short_from TEXT,
            alarm_since TEXT,
            gist TEXT NOT NULL,
            basis TEXT NOT NULL,
            PRIMARY KEY (day, material)
        ) WITHOUT ROWID;

        CREATE TABLE exports (
            entry INTEGER NOT NULL,
            kind TEXT NOT NULL,
            day TEXT NOT NULL,
            digest TEXT NOT NULL,
            remarks TEXT NOT NULL,
            PRIMARY KEY (entry, kind)
        ) WITHOUT ROWID;
        CREATE INDEX exports_by_digest ON exports (digest);
        CREATE INDEX exports_of_day ON exports (day);

        -- Work that waits, and no part of the books: advice to be worked out again.
        CREATE TABLE stale (
            material TEXT PRIMARY KEY,
            changed_by TEXT NOT NULL
        ) WITHOUT ROWID;
        """,
        _open_the_books,
        *(f"DROP TABLE old_{name};" for name in _REPLACED),
    ),
)
