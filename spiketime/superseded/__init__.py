"""Released spellings that the manual no longer teaches, each as a forward to the present one."""
