"""Gives the stories their sentences: early for a terminal that waits, and again to store them."""

from .._cells import Cells
from .._engine.log import on_early_stories
from .._engine.workspace import Session
from .._lattice import Plan
from .._present import stories as words
from .._splits import choose_early_stories, choose_stories, find_splits
from .._store.build import settings
from .._store.records import Setting, record
from .._store.store import Store
from .._store.whole_table import WholeTable


class Narrator:
    def __init__(self, cells: Cells, plan: Plan) -> None:
        self._cells, self._plan = cells, plan
        self._listener = on_early_stories.get()
        self.is_awaited = self._listener is not None

    def tell_whole_table(self, session: Session) -> None:
        find_splits(session, self._cells, self._plan)
        if self._listener:
            choose_early_stories(session)
            self._listener(self._tell(session))

    def tell_all(self, session: Session) -> None:
        choose_stories(session, self._cells, self._plan)
        self._tell(session)

    def _tell(self, session: Session) -> WholeTable:
        setting = record(Setting, settings(self._cells, self._plan))
        store = Store(session.connection, "memory", "results")
        found = WholeTable(store, setting, self._cells.columns)
        if stories := found.stories():
            sentences = [
                words.tell(story, figures, setting.outcomes[story.label])
                for story, figures in zip(stories, found.breakdowns(stories), strict=True)
            ]
            session.run("store/sentences", sentences=sentences)
        return found
