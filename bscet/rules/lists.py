"""The default rows of the readiness sheets. Each hospital edits its own copy."""

CRITICAL_NEEDS = (
    *("Bathrooms", "Emergency power", "Heating and ventilation", "Medical gases"),
    *("Negative pressure", "Power outlets", "Sinks", "Ventilators", "Work space"),
)
FACILITY_CHECKS = (
    *CRITICAL_NEEDS,
    "Its usual service can move elsewhere",
    "Laboratory within reach",
    "Radiology within reach",
    "Can be converted quickly",
    "Enough floor area",
    "Easy for staff to reach",
    "Stretchers can get in and out",
    "Close to the main patient care areas",
    "Utilities, phones and network",
)
EQUIPMENT = (
    *("Stretchers", "Cribs", "Wheelchairs", "Linens", "Gowns", "Supply carts"),
    *("Blood pressure monitors", "Thermometers", "Pulse oximeters", "Telemetry packs"),
    *("Cardiac monitors, adult", "Cardiac monitors, pediatric", "Code cart"),
    *("Ventilators, adult", "Ventilators, pediatric", "Oxygen cylinders", "Suction units"),
    *("Infusion pumps", "IV poles", "Patient-controlled analgesia pumps", "Medications"),
    *("Medication refrigerator", "Food refrigerator", "Dialysis machines"),
    *("Peritoneal dialysis kits", "Mobile X-ray", "Slit lamp", "HEPA filter units"),
    *("Protective equipment", "Hand sanitizer", "Sharps bins", "Medical waste bins"),
    *("Phones and radios", "Forms and charts"),
)
# The NYC tool's list, by generic name. The original misspells amyl nitrite and sodium thiosulfate.
DRUGS = {
    "Biological": ("Amoxicillin", "Ciprofloxacin", "Doxycycline", "Levofloxacin", "Moxifloxacin"),
    "Chemical or radiation": (
        *("Amyl nitrite", "Atropine", "Beclomethasone inhalers", "Cidofovir", "Cyanide kits"),
        *("Dimercaprol", "Lorazepam", "Lugol’s solution", "Nerve agent autoinjectors"),
        *("Pralidoxime", "Sodium nitrite", "Sodium thiosulfate", "Succimer"),
    ),
}
STRATEGIES = {
    "Beds": (
        "Run rapid discharge rounds again each shift",
        "Enter surge beds in the registration system ahead of time",
        "Agree that units take admitted ED patients at once",
        "Keep standard admission orders ready",
        "Collect spare stretchers and recliners in one place",
        "Open a staffed lounge for discharged patients who cannot leave yet",
        "Move ED patients who need no stretcher to chairs",
        "Room patients with the same infection together",
        "Pause transfers between services",
    ),
    "Staffing": (
        "Keep a roster of licenses and skills, with each person’s disaster assignment",
        "List who could work as a nurse extender, and train them",
        "Pair redeployed staff with an experienced partner",
        "Keep a tested way to reach off-duty staff",
        "Arrange transport, meals and somewhere to sleep",
        "Arrange care for staff’s children, older relatives and pets",
        "Add people to bed cleaning",
        "Watch for exhaustion, and protect breaks and time off between shifts",
    ),
    "Facilities": (
        "Ask for surge use to be designed into building projects",
        "Keep closed units ready to reopen",
        "Put generator outlets and medical gases in expansion areas",
        "Plan where each displaced service and its furniture go",
    ),
    "Supplies": (
        "Set par levels for each expansion area",
        "Keep stocked carts that can serve any area",
        "Hold a reserve of linen, and agree emergency deliveries with suppliers",
        "Stock cots or other spare beds, with the regulator’s approval",
    ),
}
CONTACTS = (
    *("Unit’s nurse manager", "Administrator on call", "Staffing office", "Admitting"),
    *("Switchboard", "Pharmacy", "Central supply", "Security", "Laundry", "Building services"),
    *("Food service", "On-call and attending physicians"),
)
OPENING_STEPS = (
    "Agree the opening time, the staff and the first patients",
    "Unlock the rooms and storage",
    "Show the beds as available in the admissions system",
    "Bring in equipment, the code cart and supplies",
    "Deliver and stock the medication cart",
    "Start the computers, printers and phones, and stock the nurses’ station",
    "Make the patients’ charts available",
    "Walk through for cleaning and repairs",
    "Post a sign that the unit is open",
)
CLOSING_STEPS = (
    "Check that every patient and chart has gone",
    "Take the beds out of the admissions system",
    "Count and return the medications",
    "Return equipment and supplies",
    "Release or reassign the staff",
    "Clean, lock up, and post a sign that the unit is closed",
)
TEAMS = ("Committee", "Beds team", "Staffing team", "Facilities and supplies team")
PLANNING_STEPS = (
    "Form the committee and its three teams, and set up rapid discharge",
    "Find where beds can be added, and enter them in the plan",
    "Agree the staffing ratios and the ways to find staff",
    "Assess each expansion area, and mend what it lacks",
    "List each area’s equipment and supplies, and get what is missing",
    "Bring the hospital’s policies in line with the plan",
)
RESPONSE_STEPS = (
    "Bring the committee together",
    "Estimate the demand for beds, now and to come",
    "Start rapid discharge",
    "Take a census of every unit, and of the holds",
    "Compare the beds with the demand",
    "Open more beds, if they are needed",
    "Adjust the staffing ratios, if need be",
    "Work out the staff that are needed, now and to come",
    "Call in or redeploy staff, if need be",
    "Check that the areas to be opened are ready",
    "Prepare those areas",
    "Work out the equipment and supplies that they need",
    "See that these are delivered in time",
    "Order or borrow more, if need be",
    "Set the time of the next meeting",
)
