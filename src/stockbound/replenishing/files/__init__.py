"""The order list from a planner's tables, for the command, the button and ``sb.order_list``."""
