"""Running a farm of whole turbines as they are today: its register, work list and budget."""
