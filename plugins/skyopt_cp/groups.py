"""Disjoint sets of variables."""

from collections.abc import Iterable


class Groups:
    """Union and find over numbers, each of which starts alone."""

    def __init__(self) -> None:
        self._parent: dict[int, int] = {}

    def leader(self, member: int) -> int:
        """The member that stands for this one's group."""
        parent, root = self._parent, member
        while root in parent:
            root = parent[root]
        while member != root:
            parent[member], member = root, parent[member]
        return root

    def join(self, members: Iterable[int]) -> None:
        """Put these in one group."""
        parent, first = self._parent, None
        for member in members:
            if parent.get(member, member) == first:
                continue
            leader = self.leader(member)
            if first is None:
                first = leader
            elif leader != first:
                parent[leader] = first

    def split(self, members: Iterable[int]) -> list[list[int]]:
        """These members, group by group."""
        groups: dict[int, list[int]] = {}
        for member in members:
            groups.setdefault(self.leader(member), []).append(member)
        return list(groups.values())
