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
    for statements in (STATES, MESSAGES, LOOKUPS, MAPPINGS, FENCE):
        op.execute(statements)
    upgrade_operations()
