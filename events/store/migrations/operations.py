"""Of format 0002: the trail, guards on what sits beside the log, and signs of life."""

from alembic import op

# The owner can get past any trigger, and needs to for a restore. These hold every other role.
_IS_OWNER = "(SELECT pg_has_role(relowner, 'USAGE') FROM pg_catalog.pg_class WHERE oid = TG_RELID)"

TRAIL = f"""
CREATE TABLE trail (
    position bigint PRIMARY KEY,
    recorded_at timestamptz NOT NULL,
    actor text NOT NULL,
    kind text NOT NULL,
    subject text NOT NULL,
    facts text NOT NULL,
    hash bytea NOT NULL
);
CREATE INDEX trail_by_kind ON trail (kind, position);
CREATE TRIGGER append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON trail
    FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

CREATE FUNCTION link_trail() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE
    latest bigint; previous text;
BEGIN
    IF NEW.hash IS NOT NULL AND {_IS_OWNER} THEN
        RETURN NEW;
    END IF;
    PERFORM pg_advisory_xact_lock(TG_RELID::integer, -1);
    EXECUTE format('SELECT position, encode(hash, ''hex'') FROM %s ORDER BY 1 DESC LIMIT 1',
        TG_RELID::regclass) INTO latest, previous;
    NEW.position := coalesce(latest, 0) + 1;
    NEW.recorded_at := clock_timestamp();
    NEW.hash := sha256(convert_to(concat_ws(chr(10), coalesce(previous, repeat('0', 64)),
        NEW.position, to_char(NEW.recorded_at AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.US"Z"'),
        NEW.actor, NEW.kind, NEW.subject, NEW.facts), 'UTF8'));
    RETURN NEW;
END $$;
CREATE TRIGGER linked BEFORE INSERT ON trail FOR EACH ROW EXECUTE FUNCTION link_trail();

INSERT INTO trail (actor, kind, subject, facts)
    SELECT 'upgrade', 'user', name, json_build_object('role', role, 'disabled', disabled,
        'password', encode(sha256(convert_to(password_hash, 'UTF8')), 'hex'))
    FROM app_user ORDER BY name;
INSERT INTO trail (actor, kind, subject, facts)
    SELECT 'upgrade', 'token', id, json_build_object('user', user_name, 'label', label,
        'expires', to_char(expires_at AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS"Z"'),
        'secret', encode(sha256(convert_to(secret_hash, 'UTF8')), 'hex'))
    FROM credential WHERE label IS NOT NULL ORDER BY id;
"""

HEAD = f"""
ALTER TABLE event_log ADD CONSTRAINT hash_is_sha256 CHECK (length(hash) = 32) NOT VALID;

CREATE FUNCTION check_head() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE
    is_last boolean;
BEGIN
    IF {_IS_OWNER} THEN
        RETURN NULL;
    END IF;
    EXECUTE format('SELECT (position, recorded_at, hash) = ($1, $2, $3) FROM %I.event_log '
        'ORDER BY position DESC LIMIT 1', TG_TABLE_SCHEMA)
        INTO is_last USING NEW.position, NEW.recorded_at, NEW.hash;
    IF is_last IS NOT TRUE THEN
        RAISE insufficient_privilege USING MESSAGE = 'log_head must be the last event';
    END IF;
    RETURN NULL;
END $$;
CREATE TRIGGER follows_the_log AFTER INSERT OR UPDATE OR DELETE ON log_head
    FOR EACH ROW EXECUTE FUNCTION check_head();
"""

DETAILS = f"""
-- The log cannot hold `fact`, which could be matched against guesses after an erasure.
ALTER TABLE personal_details ADD COLUMN fact_seal bytea;
UPDATE personal_details SET fact_seal = sha256(convert_to(salt || fact, 'UTF8'));
CREATE FUNCTION seal_fact() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    NEW.fact_seal := sha256(convert_to(NEW.salt || NEW.fact, 'UTF8'));
    RETURN NEW;
END $$;
CREATE TRIGGER sealed BEFORE INSERT ON personal_details FOR EACH ROW EXECUTE FUNCTION seal_fact();

CREATE FUNCTION check_erasure() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE
    is_erased boolean;
BEGIN
    IF {_IS_OWNER} THEN
        RETURN NULL;
    END IF;
    EXECUTE format('SELECT bool_or(CASE type WHEN ''PayerErased'' THEN version '
        'WHEN ''DetailsErased'' THEN (payload::json->>''through'')::integer END >= $2) '
        'FROM %I.event_log WHERE stream = $1', TG_TABLE_SCHEMA)
        INTO is_erased USING OLD.stream, OLD.version;
    IF TG_OP = 'UPDATE' OR is_erased IS NOT TRUE THEN
        RAISE insufficient_privilege USING
            MESSAGE = 'personal_details can only be erased, by an event';
    END IF;
    RETURN NULL;
END $$;
CREATE CONSTRAINT TRIGGER only_erased AFTER UPDATE OR DELETE ON personal_details
    INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION check_erasure();
"""

RUNS = """
ALTER TABLE job_run ADD COLUMN moved_after interval;
ALTER TABLE job_timetable ADD COLUMN alive_until timestamptz;
"""


def upgrade_operations() -> None:
    # Past SQLAlchemy, which would take the colons and percent signs for parameters.
    driver = op.get_bind().connection.driver_connection
    assert driver is not None
    for statements in (TRAIL, HEAD, DETAILS, RUNS):
        driver.execute(statements)
