-- tokens
-- Schema 6 kept how a device signed in only in the audit trail, as the latest sign-in that names the device.
UPDATE sessions SET
    auth_time  = e.at,
    amr        = CASE WHEN e.detail = device_id THEN 'email' ELSE 'pwd' END,
    credential = CASE WHEN e.detail = device_id THEN 'email ' || e.subject ELSE 'password' END
FROM audit_events e
WHERE sessions.id IN (SELECT id FROM sessions WHERE {{each range of sessions}} AND client_id = '' AND auth_time IS NULL {{unless locked}})
    AND e.id = (SELECT max(id + 0) FROM audit_events -- The "+ 0" and the LIKE leave the planner only the index by user.
        WHERE user_id = sessions.user_id AND user_id <> '' AND kind LIKE '%signed_in'
            AND detail IN (sessions.device_id, sessions.device_id || ', by password'));
