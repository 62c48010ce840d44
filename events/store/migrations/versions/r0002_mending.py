"""Accounts with a change of contract ahead, stored messages, and a fence against older programs."""

from alembic import op

from events.store.migrations.operations import upgrade_operations

revision = "0002"
down_revision = "0001"

STATES = """
ALTER TABLE account_state ADD COLUMN changing boolean NOT NULL DEFAULT false;
CREATE INDEX account_state_changing ON account_state (account) WHERE changing;
"""

# Beside the English, what it takes to show it in another language.
MESSAGES = """
ALTER TABLE account_state ADD COLUMN held_message jsonb;
ALTER TABLE job_run ADD COLUMN error_message jsonb;
"""

# To find who else has a supply point or a bank account, and what a tariff's other accounts use.
LOOKUPS = r"""
CREATE INDEX personal_details_number ON personal_details
    (substring(details FROM '"(?\:supply_point|account_number)":"([0-9]+)"'));
CREATE INDEX invoice_by_tariff ON invoice (tariff, period_end) WHERE live;
"""

MAPPINGS = """
CREATE TABLE import_mapping (
    name text PRIMARY KEY,
    kind text NOT NULL,
    titles text NOT NULL,
    columns text NOT NULL
);
"""

# Routes in walking order, and meters' plates.
METERS = """
CREATE TABLE walk (
    account text COLLATE "C",
    version integer,
    retailer text COLLATE "C" NOT NULL,
    route text COLLATE "C",
    read_day integer,
    walk_order integer,
    PRIMARY KEY (account, version)
);
INSERT INTO walk
    SELECT account, version, retailer, coalesce(payload::json->>'route', ''),
        (payload::json->>'read_day')::integer
    FROM event_log JOIN account ON stream = 'account/' || account
    WHERE type IN ('AccountOpened', 'ReadScheduleChanged');
CREATE INDEX walk_route ON walk (retailer, route, read_day) WHERE route IS NOT NULL;
CREATE TABLE plate (
    account text COLLATE "C",
    version integer,
    serial text COLLATE "C",
    expires text COLLATE "C",
    PRIMARY KEY (account, version)
);
CREATE INDEX plate_serial ON plate (serial);
CREATE INDEX plate_expires ON plate (expires);
"""

# Finding a customer. Part of a name or an address is found by its characters, which takes no
# extension. 一丁目2番3号 is the same as 1-2-3.
SEARCH = """
CREATE FUNCTION plain_address(address text) RETURNS text LANGUAGE sql IMMUTABLE
    RETURN translate(
        replace(replace(upper(normalize(address, NFKC) COLLATE "C"), '丁目', '-'), '番地', '-'),
        '一二三四五六七八九ヶ番ー‐−―–—号 ', '123456789ケ-------') COLLATE "default";
ALTER TABLE personal_details
    ADD COLUMN places text GENERATED ALWAYS AS (plain_address(nullif(
        coalesce(substring(details FROM '"address":"([^"]*)'), '') || '|'
        || coalesce(substring(details FROM '"mailing_address":"([^"]*)'), ''), '|'))) STORED,
    ADD COLUMN phone_backwards text COLLATE "C" GENERATED ALWAYS AS (reverse(
        regexp_replace(substring(details FROM '"phone":"([^"]*)'), '[^0-9]', '', 'g'))) STORED;
CREATE INDEX personal_details_name ON personal_details USING gin (string_to_array(words, NULL));
CREATE INDEX personal_details_places ON personal_details USING gin (string_to_array(places, NULL));
CREATE INDEX personal_details_phone ON personal_details (phone_backwards)
    WHERE phone_backwards IS NOT NULL;
"""

# Discounts, and what a bill has besides gas. Entries that are stored balance as they did.
ITEMS = """
ALTER TABLE invoice ADD COLUMN discount bigint;
ALTER TABLE journal_entry ADD COLUMN other_items bigint NOT NULL DEFAULT 0,
    DROP CONSTRAINT balanced,
    ADD CONSTRAINT balanced CHECK (cash + customer + suspense + consumption_tax
        + opening_balances + sales + late_fees + bad_debts + other_items = 0);
"""

# A day's takings, and the accounts that are being chased or have a payer.
COUNTER = """
CREATE INDEX journal_entry_money ON journal_entry (posted_on) WHERE cash <> 0;
CREATE INDEX event_log_collecting ON event_log (type, stream)
    WHERE type IN ('ReminderSent', 'StopNoticeSent', 'SupplyStopped', 'PayerJoined');
"""

# A program checks the format only as it starts, and one that was running through the upgrade
# would go on billing by the earlier rules. Old snapshots are replaced later in this transaction.
FENCE = """
ALTER TABLE account_state ADD CONSTRAINT upgrade_gas_ledger
    CHECK (substring(snapshot FOR 1) <> '\\x01') NOT VALID;
CREATE FUNCTION check_format() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    IF current_setting('gas_ledger.format', true) IS DISTINCT FROM TG_ARGV[0] THEN
        RAISE EXCEPTION USING MESSAGE =
            'This ledger now has format ' || TG_ARGV[0] || '. Upgrade gas-ledger.';
    END IF;
    RETURN NULL;
END $$;
CREATE TRIGGER same_format AFTER INSERT ON event_log
    FOR EACH STATEMENT EXECUTE FUNCTION check_format('0002');
"""


def upgrade() -> None:
    for statements in (STATES, MESSAGES, LOOKUPS, MAPPINGS, METERS, SEARCH, ITEMS, COUNTER, FENCE):
        op.execute(statements)
    upgrade_operations()
