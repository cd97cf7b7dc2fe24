"""Every field that can hold text, by who writes it. test_markup.py fails on one that is missing."""

from django.apps import apps
from django.db import models

from tests.cast import ROOT

# Text that someone typed, or that quotes it. Markup is written straight into these, past any
# validation, and has to turn up as text on some page.
TYPED = """
    alerts.Agency: name email phone
    alerts.AppriseAddress: name service
    alerts.Attempt: outcome
    alerts.Delivery: address last_error
    alerts.Notice: subject body link_text
    alerts.Webhook: name paused_because
    bscet.Meeting: notes
    bscet.Service: name
    bscet.Unit: name
    edimpact.InternalDisaster: cause
    edimpact.SpecialtyReport: name
    facilities.ApiToken: name
    facilities.Facility: name address city state zip county phone trauma_level nhsn_id
    facilities.Invitation: full_name email username
    facilities.JournalEntry: summary
    facilities.Person: username email full_name
    facilities.Region: name
    regional.Display: name
    regional.Poll: title message
    regional.PollAnswer: comment
    regional.Upload: name error
    surgeplan.Accommodation: office contact problem other given_by conditions
    surgeplan.Activation: commander
    surgeplan.LevelChange: reason commander
    surgeplan.LevelRequest: note reason
    surgeplan.ResourceRequest: note what
"""
# JSON with typed text within it. Markup gets there through the services.
HOLDING_TYPED = """
    bscet.Meeting: snapshot
    bscet.SheetRecord: rows
    edimpact.SpecialtyList: entries
    facilities.JournalEntry: data
    regional.Poll: stored_questions
    regional.PollAnswer: values
    regional.Upload: survey
    statewide.CurrentStatus: elements
    statewide.StatusReport: stored
    surgeplan.Activation: plan
    surgeplan.SurgePlan: edited own_contacts
"""
# Keys, hashes, figures, words from a fixed list, and what no page shows. A snapshot holds
# HTML that the templates have already escaped.
OTHER = """
    alerts.AppriseAddress: url
    alerts.Condition: kind state
    alerts.Delivery: channel state reached
    alerts.Notice: key link
    alerts.Push: message_id
    alerts.Subscription: levels muted
    alerts.Webhook: url kinds secret old_secret
    bscet.BedPlan: house briefs reserve
    bscet.Census: warnings
    bscet.Service: bed_type
    bscet.SheetRecord: sheet scope starting
    edimpact.CurrentEd: specialties
    edimpact.ImpactScore: disruptions version status warnings
    edimpact.SpecialtyReport: specialty status
    facilities.Attempts: key
    facilities.Facility: code time_zone
    facilities.Fault: job subject_type subject_name error
    facilities.FormerCode: code
    facilities.FormerRole: role
    facilities.Grant: role
    facilities.Invitation: role outcome
    facilities.JournalCursor: name
    facilities.JournalEntry: via action
    facilities.Person: password sso_identity
    facilities.Receipt: key fingerprint answer
    facilities.Region: slug path time_zone
    hospital.StatusSnapshot: code_version checksum header json json_with_names map_marker
    hospital.StatusSnapshot: board_row board_row_with_region dispatch_row wall_tile
    regional.ColumnChoice: key mapping
    regional.Display: key_hash
    regional.Outlook: changed_from prospects learned
    regional.OutlookTally: component
    regional.PendingRollup: period
    regional.Poll: kind
    regional.PollAnswer: warnings
    regional.Rollup: period colors occupancy timeliness
    regional.Upload: key kind step mapping answers asked result lease stage
    statewide.ElementMark: element
    statewide.StatusReport: confirmed warnings
    surge.CurrentWorksheet: last_period
    surge.Reminder: period
    surge.Worksheet: period warnings
    surgeboard.Heartbeat: task error
    surgeplan.Accommodation: facts
    surgeplan.LevelRequest: outcome
    surgeplan.ResourceRequest: outcome
    surgeplan.SurgePlan: delays
    surgeplan.Tick: step
"""


def listed(table):
    lines = (line.split(":") for line in table.strip().splitlines())
    return [(model.strip(), name) for model, names in lines for name in names.split()]


def in_the_models():
    return [
        (model._meta.label, field.name)
        for model in apps.get_models()
        if (ROOT / model._meta.app_config.name).is_dir()
        for field in model._meta.concrete_fields
        if isinstance(field, models.CharField | models.TextField | models.JSONField)
    ]
