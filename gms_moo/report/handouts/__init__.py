"""The files that one schedule is handed out as: a plain table, a workbook or a calendar, whole or for one owner."""
