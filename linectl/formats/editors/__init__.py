"""The files of timetable editors: OuDia, pyETRC, jTrainGraph and railML."""
