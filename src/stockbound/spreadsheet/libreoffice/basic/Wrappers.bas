' Stockbound's functions for cells. The extension puts this module here while LibreOffice runs.
' An add-in would get a blank cell as 0. Only Basic, with VBA support, gets the cell itself.
Option VBASupport 1

Private Sub StockboundTake(values, place As Integer, Optional value)
    Dim cells As Object
    If IsMissing(value) Then
        values(place) = ""
    ElseIf TypeName(value) = "Range" Then
        Set cells = value
        Set values(place) = cells.CellRange
    Else
        values(place) = value
    End If
End Sub
