"""Forms for sending a poll and for answering one."""

from collections import Counter
from datetime import datetime, timedelta
from typing import Any

from django import forms
from django.db.models import Count

from facilities.access import Actor
from facilities.models import Region
from facilities.queries import active_facilities_in
from facilities.web.forms.base import ChangesForm, Form
from facilities.web.forms.choices import ManyChoicesField
from facilities.web.forms.fields import CommentField, CountField, choice_label
from facilities.wording import count_noun
from incidents.polls import rules
from incidents.polls.models import Poll, PolledHospital
from incidents.polls.services import plausibility_warnings
from statewide.rules.terms import BEDS

DEADLINES = {
    **{minutes: f"{minutes} minutes" for minutes in (5, 10, 15, 30)},
    **{hours * 60: count_noun(hours, "hour") for hours in (1, 2, 4, 8, 24, 72)},
}
MOST_BOXES = 300  # in a larger region, hospitals are chosen by their codes
EVERYONE, CHOSEN = "*", "+"  # neither can be a region's slug
_NUMBERS = range(1, rules.MOST_QUESTIONS + 1)


class CodesField(forms.CharField):
    widget = forms.Textarea(attrs={"rows": 4})

    def clean(self, value: Any) -> list[str]:
        return [code for line in super().clean(value).splitlines() if (code := line.strip())]

    def prepare_value(self, value: Any) -> Any:
        return "\n".join(value) if isinstance(value, list) else value


class AskForm(Form):
    kind = forms.ChoiceField(
        label="What to ask",
        choices=[(key, choice_label(kind.label, kind.means)) for key, kind in rules.KINDS.items()],
        initial="mci",
        widget=forms.RadioSelect,
    )
    bed_types = forms.MultipleChoiceField(
        label="Bed types",
        choices=list(BEDS.items()),
        initial=list(BEDS),
        required=False,
        widget=forms.CheckboxSelectMultiple(attrs={"class": "ticks"}),
    )
    minutes = forms.TypedChoiceField(
        label="Answer within",
        choices=list(DEADLINES.items()),
        coerce=int,
        initial=rules.USUAL_MINUTES,
    )
    message = CommentField(
        label="What has happened", help_text="Goes in the alert. Name no patient.", required=False
    )
    drill = forms.BooleanField(
        label="This is a drill",
        help_text="A drill changes no status",
        required=False,
    )

    def __init__(self, data: Any, *, actor: Actor, region: Region) -> None:
        super().__init__(data)
        self._active = active = active_facilities_in(actor, region)
        within: Counter[int] = Counter()
        for path, count in active.order_by().values_list("region__path").annotate(Count("pk")):
            within.update(dict.fromkeys(map(int, path.strip("/").split("/")), count))
        self.hospitals = within[region.pk]
        below = [
            (each.slug, f"{each} ({count_noun(within[each.pk], 'hospital')})")
            for each in region.branch().exclude(pk=region.pk)
            if within[each.pk]
        ]
        self.fields["who"] = forms.ChoiceField(
            label="Who to ask",
            choices=[
                (EVERYONE, f"Every active hospital ({self.hospitals:,})"),
                (CHOSEN, "Only those I choose"),
                *below,
            ],
            initial=EVERYONE,
        )
        self.fields["facilities"] = self._choosing()
        for number in _NUMBERS:
            self._add_question(number)

    def _choosing(self) -> forms.Field:
        if self.hospitals > MOST_BOXES:
            return CodesField(
                label="Hospitals", help_text="Their codes, one a line", required=False
            )
        return ManyChoicesField(
            label="Hospitals",
            choices=list(self._active.values_list("code", "name")),
            required=False,
            widget=forms.CheckboxSelectMultiple,
        )

    def _add_question(self, number: int) -> None:
        self.fields[f"label_{number}"] = forms.CharField(
            label=f"Question {number}",
            max_length=rules.LONGEST_LABEL,
            required=False,
            # The stylesheet shows the next question once this placeholder has gone.
            widget=forms.TextInput(attrs={"placeholder": " "}),
        )
        self.fields[f"type_{number}"] = forms.ChoiceField(
            label=f"Answer to question {number}", choices=list(rules.TYPES.items()), required=False
        )
        self.fields[f"choices_{number}"] = forms.CharField(
            label=f"Choices for question {number}",
            help_text="One a line",
            required=False,
            widget=forms.Textarea(attrs={"rows": 3}),
        )

    def open_like(self, poll: Poll, codes: list[str]) -> None:
        """Start from an earlier poll, to ask it again."""
        minutes = (poll.due_at - poll.asked_at) // timedelta(minutes=1)
        self.initial.update({"kind": poll.kind, "message": poll.message, "drill": poll.drill})
        self.initial["minutes"] = min(DEADLINES, key=lambda each: abs(each - minutes))
        if poll.kind == "beds":
            self.initial["bed_types"] = [each.key for each in poll.questions if each.standard]
        if len(codes) < self.hospitals:
            self.initial.update({"who": CHOSEN, "facilities": codes})
        for number, each in enumerate((q for q in poll.questions if not q.standard), 1):
            self.initial[f"label_{number}"], self.initial[f"type_{number}"] = each.label, each.type
            self.initial[f"choices_{number}"] = "\n".join(each.choices)

    def question_rows(self) -> list[list[forms.BoundField]]:
        return [[self[f"{part}_{n}"] for part in ("label", "type", "choices")] for n in _NUMBERS]

    def has_questions(self) -> bool:
        return self["kind"].value() == "custom" or any(r[0].value() for r in self.question_rows())

    def clean(self) -> None:
        given = self.cleaned_data
        self._own = []
        for number in _NUMBERS:
            if not (label := given.get(f"label_{number}")):
                continue
            type = given.get(f"type_{number}") or "number"
            choices = given.get(f"choices_{number}", "").splitlines() if type == "choice" else []
            self._own.append({"label": label, "type": type, "choices": choices})
            try:
                rules.own_question(number, label, type, choices)
            except ValueError as error:
                self.add_error(f"{'choices' if type == 'choice' else 'label'}_{number}", str(error))
        if given.get("kind") == "custom" and not self._own and not self.errors:
            self.add_error("label_1", "Write at least one question.")

    def asking_for(self, now: datetime) -> dict[str, Any]:
        """Return the arguments for `create_poll`. Fields that the page hides are ignored."""
        given = self.cleaned_data
        return {
            **{name: given[name] for name in ("kind", "message", "drill")},
            "due_at": now + timedelta(minutes=given["minutes"]),
            "bed_types": given["bed_types"] if given["kind"] == "beds" else None,
            "questions": self._own,
            "sub_region": None if given["who"] in (EVERYONE, CHOSEN) else given["who"],
            "facilities": given["facilities"] if given["who"] == CHOSEN else None,
        }


class AnswerForm(ChangesForm):
    """A hospital's answer to a poll. It starts from the current one, and sends what is changed."""

    comment = CommentField(label="Anything to add", required=False)

    def __init__(self, data: Any, *, polled: PolledHospital) -> None:
        super().__init__(data)
        self._polled = polled
        earlier = polled.answer.values if polled.answer else {}
        stored = {"comment": polled.answer.comment if polled.answer else ""}
        for each in polled.poll.questions:
            self.fields[each.key] = self._field(each)
            value: Any = earlier.get(each.key)
            stored[each.key] = each.worded(value) if each.options else value
        self.order_fields([question.key for question in polled.poll.questions])
        self.open_on(stored)

    def _field(self, question: rules.Question) -> forms.Field:
        if question.type == "number":
            return CountField(label=question.label, required=False)
        if question.type == "text":
            return CommentField(label=question.label, required=False)
        return forms.ChoiceField(
            label=question.label,
            choices=[(word, word) for word in question.options.values()],
            required=False,
            widget=forms.RadioSelect,
        )

    def standard_fields(self) -> list[forms.BoundField]:
        return [self[each.key] for each in self._polled.poll.questions if each.standard]

    def own_fields(self) -> list[forms.BoundField]:
        return [self[each.key] for each in self._polled.poll.questions if not each.standard]

    def values(self) -> dict[str, Any]:
        found = {}
        for question in self._polled.poll.questions:
            given = self.cleaned_data.get(question.key)
            by_word = {word: value for value, word in question.options.items()}
            found[question.key] = by_word.get(given or "") if by_word else given
        return found

    def changed_values(self) -> dict[str, Any]:
        return {key: value for key, value in self.values().items() if key in self.changed_data}

    def clean(self) -> None:
        self.doubts = plausibility_warnings(
            self._polled.poll, self._polled.facility, self.changed_values()
        )
