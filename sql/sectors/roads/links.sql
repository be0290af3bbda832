-- Gives a dataset's links as one array per column, in the order of their rows.
SELECT array_agg(mode), array_agg(fleet), array_agg(speed_profile), array_send(array_agg(line)),
    array_send(array_agg(length_km * aadt)), array_send(array_agg(speed_kmh)), array_send(array_agg(heavy_share)),
    array_send(array_agg(moped_share)), array_send(array_agg(motorcycle_share)), array_send(array_agg(lon)),
    array_send(array_agg(lat)), array_send(array_agg(slope)), array_send(array_agg(load))
FROM (SELECT * FROM input.road_link WHERE dataset_id = %(dataset)s ORDER BY line) AS links
