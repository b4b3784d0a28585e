"""Stockbound as a policy of the simulator: on arrays, or through files as a planner runs it."""

import csv
from collections.abc import Iterable
from pathlib import Path

import numpy as np

import stockbound as sb

from .data import DataSet
from .simulator import Floats, Policy, State, StockRoom

FILL_RATE = 0.95


def replenish(room: StockRoom, state: State, history: Floats, **terms: object) -> sb.Replenishment:
    """Call ``sb.replenish`` with the stock room's terms, and any further ones."""
    if room.minimum is not None:
        name = "supplier_min_units" if room.unit_cost is None else "supplier_min_value"
        terms |= {"supplier": room.supplier, name: room.minimum[room.supplier]}
    if room.depot is not None:
        terms["supplied_by"] = np.append(room.depot, [-1] * (len(history) - len(room.depot)))
    if np.ndim(room.pack_size):
        terms["pack_size"] = room.pack_size
    return sb.replenish(
        history,
        room.lead_time,
        room.review_period,
        period=room.period,
        lost_sales=room.lost_sales,
        unit_cost=room.unit_cost,
        unit_value=room.unit_value,
        on_hand=state.on_hand,
        due=state.due,
        **terms,
    )


def from_demand(room: StockRoom, seen: Floats, **target: float) -> Policy:
    """It is shown the past of ``seen``, whatever the stock room sold."""
    return lambda state: replenish(room, state, seen[:, : state.t], **target).order_now


def from_sales(room: StockRoom) -> Policy:
    """It is shown the sales and, where customers leave, the sell-outs."""

    def order(state: State) -> Floats:
        sold_out = state.sold_out if room.lost_sales else None
        return replenish(room, state, state.sales, sold_out=sold_out, fill_rate=FILL_RATE).order_now

    return order


def write_csv(path: Path, header: Iterable[object], rows: Iterable[Iterable[object]]) -> Path:
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([header, *rows])
    return path


def from_files(room: StockRoom, data: DataSet, folder: Path) -> Policy:
    """It reads exports of sales, stock and open orders, and has only its log for sell-outs."""
    skus = [f"P{row}" for row in range(len(room.demand))]

    def order(state: State) -> Floats:
        stock = {"sku": skus, "on_hand": state.on_hand, "lead_time": room.lead_time}
        if room.unit_cost is not None:
            stock["unit_cost"] = room.unit_cost
        sales = np.where(
            np.isnan(state.sales), "", np.nan_to_num(state.sales).astype(int).astype(str)
        )
        due = [
            (skus[i], state.due[i, k], data.date(state.t + k)) for i, k in np.argwhere(state.due)
        ]
        open_orders = write_csv(folder / "orders.csv", ["sku", "quantity", "due date"], due)
        return sb.order_list(
            write_csv(folder / "stock.csv", stock, zip(*stock.values(), strict=True)),
            history=write_csv(
                folder / "sales.csv",
                ["sku", *data.dates[: state.t]],
                np.column_stack([skus, sales]),
            ),
            open_orders=open_orders if due else None,
            review_period=room.review_period,
            fill_rate=FILL_RATE,
            lost_sales=room.lost_sales,
            count_in=None if room.unit_value is None else "cost",
            today=data.date(state.t).isoformat(),
            log=folder / "log.csv",
            send=True,
        )["order_now"]

    return order
