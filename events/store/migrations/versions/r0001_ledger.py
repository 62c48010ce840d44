"""The log, its guards and the read tables."""

from alembic import op

revision = "0001"
down_revision = None

LOG = """
CREATE TABLE event_log (
    position bigint PRIMARY KEY,
    recorded_at timestamptz NOT NULL,
    stream text COLLATE "C" NOT NULL,
    version integer NOT NULL CHECK (version > 0),
    type text NOT NULL,
    payload_version smallint NOT NULL,
    occurred_on date NOT NULL,
    recorded_on date NOT NULL,
    actor text NOT NULL,
    source text NOT NULL,
    key text COLLATE "C",
    fact text COLLATE "C",
    content text,
    -- Not jsonb, which reorders keys: this is the very text that was hashed.
    payload text NOT NULL,
    hash bytea NOT NULL,
    UNIQUE (stream, version)
);
CREATE UNIQUE INDEX event_log_key ON event_log (key) WHERE key IS NOT NULL;
CREATE INDEX event_log_fact ON event_log (fact) WHERE fact IS NOT NULL;

CREATE TABLE log_head (position bigint NOT NULL, recorded_at timestamptz NOT NULL,
    hash bytea NOT NULL);
CREATE UNIQUE INDEX log_head_has_one_row ON log_head ((true));
INSERT INTO log_head VALUES (0, 'epoch', decode(repeat('00', 32), 'hex'));

CREATE TABLE personal_details (
    stream text COLLATE "C" NOT NULL,
    version integer NOT NULL,
    salt text NOT NULL,
    details text NOT NULL,
    fact text COLLATE "C" NOT NULL,
    PRIMARY KEY (stream, version)
);
CREATE INDEX personal_details_fact ON personal_details (fact);
"""

GUARDS = """
CREATE FUNCTION refuse_change() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    RAISE EXCEPTION USING MESSAGE = TG_TABLE_NAME || ' is append-only: ' || TG_OP || ' is refused';
END $$;
CREATE TRIGGER append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON event_log
    FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

-- The plan is cached while the log is still small, when a scan would look cheapest.
CREATE FUNCTION advance_head() RETURNS trigger LANGUAGE plpgsql
SET enable_seqscan = off SET jit = off AS $$
DECLARE
    lowest bigint; highest bigint; how_many bigint;
BEGIN
    SELECT min(position), max(position), count(*) INTO lowest, highest, how_many FROM added;
    UPDATE log_head SET position = e.position, recorded_at = e.recorded_at, hash = e.hash
        FROM event_log e
        WHERE e.position = highest AND log_head.position = lowest - 1
            AND highest - lowest + 1 = how_many;
    IF NOT FOUND AND how_many > 0 THEN
        RAISE EXCEPTION 'event_log positions must follow the head without a gap';
    END IF;
    IF EXISTS (SELECT FROM added a WHERE a.version > 1 AND (SELECT true FROM event_log e
            WHERE e.stream = a.stream AND e.version = a.version - 1) IS NULL) THEN
        RAISE EXCEPTION 'event_log versions must follow their stream without a gap';
    END IF;
    RETURN NULL;
END $$;
CREATE TRIGGER gapless AFTER INSERT ON event_log REFERENCING NEW TABLE AS added
    FOR EACH STATEMENT EXECUTE FUNCTION advance_head();
"""

READ_TABLES = """
CREATE TABLE account (
    account text COLLATE "C" PRIMARY KEY,
    retailer text NOT NULL,
    customer text COLLATE "C" NOT NULL,
    premises text COLLATE "C" NOT NULL,
    payer_code text COLLATE "C" NOT NULL UNIQUE
);
CREATE INDEX account_customer ON account (customer);
CREATE INDEX account_premises ON account (premises);

CREATE TABLE account_state (
    account text COLLATE "C" PRIMARY KEY,
    version integer NOT NULL,
    balance bigint NOT NULL,
    next_work date,
    held text,
    snapshot bytea
);
CREATE INDEX account_state_next_work ON account_state (next_work) WHERE next_work IS NOT NULL;

CREATE TABLE invoice (
    number text COLLATE "C" PRIMARY KEY,
    account text COLLATE "C" NOT NULL,
    version integer NOT NULL,
    retailer text NOT NULL,
    kind text NOT NULL,
    issued_on date NOT NULL,
    period_end date,
    total bigint NOT NULL,
    live boolean NOT NULL
);
CREATE UNIQUE INDEX invoice_one_bill_a_period ON invoice (period_end, account) WHERE live;

CREATE TABLE journal_line (
    stream text COLLATE "C" NOT NULL,
    version integer NOT NULL,
    retailer text NOT NULL,
    posted_on date NOT NULL,
    heading text NOT NULL,
    debit bigint NOT NULL,
    credit bigint NOT NULL
);

CREATE TABLE billing_progress (catalog_version integer NOT NULL);
INSERT INTO billing_progress VALUES (0);
"""


def upgrade() -> None:
    for statements in (LOG, GUARDS, READ_TABLES):
        op.execute(statements)
