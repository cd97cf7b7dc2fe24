"""The plan that a hospital starts with: for each level, the steps of each section."""

SECTIONS = {
    "activation": "Activation",
    "scope": "Size and scope",
    "alert": "Internal alert",
    "staffing": "Staffing",
    "beds": "Bed capacity",
    "status": "Status",
    "discharge": "Discharge",
    "resources": "Resource needs",
}
MOST_STEPS = 40  # in a section, and among the contacts
LONGEST_STEP = 300

_ANNOUNCE = "Have the switchboard read the announcement overhead three times"
_NO_SPEAKERS = "Phone the departments that have no overhead speakers"
_CLINICS = "Phone the hospital’s clinics that are open"
_HOURLY = "Renew the hospital’s status now, and every hour"
_NEIGHBORS = "Ask the neighboring hospitals how full they are"
_LOCKDOWN = "Decide with security whether to lock down"
_ASSESS = "Assess what this means for the hospital’s operations"
_FULL_COMMAND = "Staff the command center in full"
_REQUEST = "Review what is running short, and send the coordinator a request for it"

DEFAULT = {
    1: {
        "activation": ["Name the incident commander", "Tell the nurse administrator on call"],
        "scope": [
            "Judge the effect on the hospital, and whether to open the command center",
            _LOCKDOWN,
            "Set times to meet the ED and inpatient managers about patient flow",
        ],
        "alert": [_ANNOUNCE],
        "staffing": [
            "Send free staff to the ED",
            "Decide whether to call in off-duty staff",
            "Decide whether to stretch the staffing ratios",
        ],
        "beds": ["Bring spare stretchers to the ED"],
        "status": [_HOURLY, _NEIGHBORS, "Check that ambulance dispatch has been told"],
        "discharge": ["Have each unit find who can go home, and arrange it with their physicians"],
        "resources": ["Check that the ED has the supplies for the next shift"],
    },
    2: {
        "activation": [
            "Open the command center",
            "Check that the coordinator has been told",
            _LOCKDOWN,
        ],
        "scope": ["Write an incident action plan", "Fill the incident command positions"],
        "alert": [_ANNOUNCE, _NO_SPEAKERS],
        "staffing": ["Call in off-duty staff", "Move to the stretched staffing ratios"],
        "beds": [
            "Postpone procedures that can wait, and tell the physicians concerned",
            "Call a census round, and open more inpatient beds",
            "Decide whether to put up the surge tent",
            "Decide whether to send minor patients to clinics",
        ],
        "status": [_HOURLY, _NEIGHBORS, "Tell the administrator on call"],
        "discharge": [
            "Keep up rapid discharge on every unit",
            "Ask nursing homes and long-term care whom they can take",
        ],
        "resources": [_REQUEST, "Join the area’s planning calls"],
    },
    3: {
        "activation": ["Note the health officer’s order", _FULL_COMMAND],
        "scope": [_ASSESS],
        "alert": [_ANNOUNCE, _NO_SPEAKERS, _CLINICS],
        "staffing": ["Raise the number of patients for each nurse, as the hospital has approved"],
        "beds": [
            "Put up the surge tent",
            "Decide whether to triage outside the building",
            "Decide whether to send minor patients to other care sites",
            "Ask the licensing office for increased patient accommodations, if they are needed",
        ],
        "status": [_HOURLY, "Agree any public statement with the region first"],
        "discharge": ["Review every inpatient for discharge or transfer"],
        "resources": [
            _REQUEST,
            "Join the region’s planning calls",
            "Decide whether to open a public hotline",
        ],
    },
    4: {
        "activation": ["Note the health officer’s order", _FULL_COMMAND],
        "scope": [_ASSESS],
        "alert": [_ANNOUNCE, _NO_SPEAKERS, _CLINICS],
        "staffing": ["Raise the number of patients for each nurse wherever it is needed"],
        "beds": [
            "Agree priorities for inpatient care with the other care sites",
            "Give areas over to what patients need most, such as isolation or critical care",
        ],
        "status": ["Renew the hospital’s status now, and every shift"],
        "discharge": [
            "Reassess, transfer or discharge patients under the approved altered protocols"
        ],
        "resources": [_REQUEST, "Join the regional and state planning calls"],
    },
}
CONTACTS = ["Administrator on call", "Nurse administrator on call", "Switchboard", "Security"]

# What a licensing office weighs in a request for increased patient accommodations.
FACTS = {
    "rescheduled": "Surgery and tests that can wait have been rescheduled",
    "discharged": "Patients have been moved or discharged where that is right",
    "clinics": "Clinics are taking non-emergency patients, where possible",
    "diversion": "Ambulance diversion has been asked of the EMS agency",
    "area": "The whole area is crowded, with several hospitals on diversion",
    "other": "Something else, described below",
}
