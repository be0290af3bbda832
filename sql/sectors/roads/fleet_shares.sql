-- Gives each row of a release's fleet tables, with its share in each fleet. The user's come after the built-in ones.
SELECT dataset_id, file, line AS row_number, category, fuel, segment, euro, technology, mileage_km, own_group,
    array_agg(fleet) AS fleets, array_agg(share) AS shares
FROM input.fleet_share JOIN core.release_dataset USING (dataset_id)
WHERE release_id = %(release)s
GROUP BY builtin, dataset_id, file, line, category, fuel, segment, euro, technology, mileage_km, own_group
ORDER BY builtin DESC, file, line;
