-- Reads `reported`. Gives each total that an earlier row already states.
SELECT file, line AS row_number, region, sector, pollutant, first_file, first_line AS first_row_number
FROM (
    SELECT file, line, region, nodes[1] AS sector, pollutant, row_number() OVER alike AS occurrence,
        first_value(file) OVER alike AS first_file, first_value(line) OVER alike AS first_line
    FROM reported
    WINDOW alike AS (PARTITION BY region, nodes[1], pollutant ORDER BY id)
) AS counted
WHERE occurrence > 1;
