"""Gives the stories their sentences: early for a terminal that waits, and again to store them."""

from dataclasses import replace
from functools import cached_property

from .._cells import Cells
from .._engine.log import on_early_stories
from .._engine.workspace import Session
from .._lattice import Plan
from .._present import stories as words
from .._splits import choose_early_stories, choose_stories, find_splits
from .._store.breakdowns import Breakdowns
from .._store.build import settings
from .._store.records import Setting, Story, record
from .._store.store import Store


class Narrator:
    def __init__(self, cells: Cells, plan: Plan) -> None:
        self._cells, self._plan = cells, plan
        self._listener = on_early_stories.get()
        self.is_awaited = self._listener is not None

    @cached_property
    def _setting(self) -> Setting:
        return record(Setting, settings(self._cells, self._plan))

    def tell_whole_table(self, session: Session) -> None:
        find_splits(session, self._cells, self._plan)
        if self._listener:
            choose_early_stories(session)
            self._listener(self._setting, self._cells.columns, self._told(session))

    def tell_all(self, session: Session) -> None:
        choose_stories(session, self._cells, self._plan)
        if told := self._told(session):
            session.run("store/sentences", sentences=[story.story for story in told])

    def _told(self, session: Session) -> list[Story]:
        store = Store(session.connection, "memory", "results")
        stories = [record(Story, row) for row in store.dicts("from results.stories order by rank")]
        breakdowns = Breakdowns(store, self._setting.labels)(stories) if stories else []
        return [
            replace(story, story=words.tell(story, figures, self._setting.outcomes[story.label]))
            for story, figures in zip(stories, breakdowns, strict=True)
        ]
