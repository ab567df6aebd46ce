"""The files that one schedule is handed out as: a plain table, or a workbook with all its detail."""
