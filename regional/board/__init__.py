"""The live board and its other views: ambulances, beds and the wall."""
