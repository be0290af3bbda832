-- Deletes the annual maps of natural sources that no release uses.
DELETE FROM core.natural_field WHERE key NOT IN (SELECT driver ->> 'natural' FROM core.source WHERE driver ? 'natural');
