"""The log, its guards, the read tables, the history of runs and the users."""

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
    amount bigint,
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
CREATE INDEX event_log_occurred_on ON event_log USING brin (occurred_on) WITH (autosummarize = on);

CREATE TABLE log_head (position bigint NOT NULL, recorded_at timestamptz NOT NULL,
    hash bytea NOT NULL);
CREATE UNIQUE INDEX log_head_has_one_row ON log_head ((true));
INSERT INTO log_head VALUES (0, 'epoch', decode(repeat('00', 32), 'hex'));

CREATE TABLE personal_details (
    stream text COLLATE "C" NOT NULL,
    version integer NOT NULL,
    salt text NOT NULL,
    details text NOT NULL,
    words text COLLATE "C",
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
    premises text COLLATE "C" NOT NULL,
    payer_code text COLLATE "C" NOT NULL UNIQUE
);
CREATE INDEX account_premises ON account (premises);

CREATE TABLE holder (
    account text COLLATE "C",
    version integer,
    customer text COLLATE "C" NOT NULL,
    PRIMARY KEY (account, version)
);
CREATE INDEX holder_customer ON holder (customer);

CREATE TABLE account_state (
    account text COLLATE "C" PRIMARY KEY,
    version integer NOT NULL,
    balance bigint NOT NULL,
    next_work date,
    held text,
    held_at timestamptz,
    snapshot bytea
);
CREATE INDEX account_state_has_work ON account_state (account) WHERE next_work IS NOT NULL;

CREATE TABLE invoice (
    account text COLLATE "C",
    number text COLLATE "C",
    version integer NOT NULL,
    retailer text NOT NULL,
    tariff text NOT NULL,
    kind text NOT NULL,
    issued_on date NOT NULL,
    period_end date,
    usage numeric,
    subsidy numeric,
    live boolean NOT NULL,
    PRIMARY KEY (account, number)
);
CREATE UNIQUE INDEX invoice_one_bill_a_period ON invoice (period_end, account) WHERE live;

-- A row for each entry, with debits positive, so that the database can check that it balances.
CREATE TABLE journal_entry (
    stream text COLLATE "C",
    version integer,
    retailer text NOT NULL,
    posted_on date NOT NULL,
    cash bigint NOT NULL,
    customer bigint NOT NULL,
    suspense bigint NOT NULL,
    consumption_tax bigint NOT NULL,
    opening_balances bigint NOT NULL,
    sales bigint NOT NULL,
    late_fees bigint NOT NULL,
    bad_debts bigint NOT NULL,
    PRIMARY KEY (stream, version),
    CONSTRAINT balanced CHECK (cash + customer + suspense + consumption_tax
        + opening_balances + sales + late_fees + bad_debts = 0)
);

CREATE TABLE receipt (
    stream text COLLATE "C" PRIMARY KEY,
    retailer text NOT NULL,
    paid_on date NOT NULL,
    amount bigint NOT NULL,
    clue text COLLATE "C" NOT NULL,
    waiting boolean NOT NULL
);
CREATE INDEX receipt_by_amount ON receipt (amount, paid_on, clue);
CREATE INDEX receipt_waiting ON receipt (stream) WHERE waiting;

CREATE TABLE payer (
    account text COLLATE "C",
    version integer,
    confirmed boolean NOT NULL,
    PRIMARY KEY (account, version)
);

CREATE TABLE debit (
    account text COLLATE "C",
    version integer,
    retailer text NOT NULL,
    debit_on date NOT NULL,
    step text NOT NULL,
    amount bigint,
    PRIMARY KEY (account, version)
);
CREATE INDEX debit_by_day ON debit (debit_on);

CREATE TABLE billing_progress (catalog_version integer NOT NULL);
INSERT INTO billing_progress VALUES (0);
"""

RUNS = """
CREATE TABLE job_run (
    id integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    job text NOT NULL,
    host text NOT NULL,
    started_at timestamptz NOT NULL,
    finished_at timestamptz,
    outcome text,
    summary jsonb,
    error text
);
CREATE INDEX job_run_by_job ON job_run (job, id);

CREATE TABLE job_timetable (job text PRIMARY KEY, timing text NOT NULL, since timestamptz NOT NULL);
"""


ACCESS = """
CREATE TABLE app_user (
    name text PRIMARY KEY,
    role text NOT NULL CHECK (role IN ('auditor', 'operator', 'administrator')),
    password_hash text,
    disabled boolean NOT NULL
);

CREATE TABLE credential (
    id integer GENERATED BY DEFAULT AS IDENTITY PRIMARY KEY,
    secret_hash text NOT NULL UNIQUE,
    user_name text NOT NULL REFERENCES app_user,
    label text,
    used_at timestamptz,
    expires_at timestamptz NOT NULL
);

CREATE TABLE login_attempt (name_hash text NOT NULL, address text NOT NULL,
    tried_at timestamptz NOT NULL);
"""


def upgrade() -> None:
    for statements in (LOG, GUARDS, READ_TABLES, RUNS, ACCESS):
        op.execute(statements)
