' Stockbound's functions for cells. The extension puts this module here while LibreOffice runs.
' An add-in would get a blank cell as 0. Only Basic, with VBA support, gets the cell itself.
Option VBASupport 1

Private Function StockboundArgument(Optional value)
    Dim cells As Object
    If IsMissing(value) Then
        StockboundArgument = ""
    ElseIf TypeName(value) = "Range" Then
        Set cells = value
        Set StockboundArgument = cells.CellRange
    Else
        StockboundArgument = value
    End If
End Function
