' Lets Python read a range on a Mac, where AppleScript drops error cells or crashes Excel on them,
' and may round a currency cell to four decimals.
Option Explicit
Option Private Module

' If the range holds an error or a number that could be so rounded, copies it to the hidden sheet,
' from the column given, and says so.
' In the copy, an error is "e" and its number, and text follows a "t". The other half is live.py.
Public Function StockboundCopyWithErrors(ByVal sheetName As String, ByVal area As String, ByVal firstColumn As Long) As Boolean
    Dim grid As Variant, down As Long, across As Long, found As Boolean
    grid = AsGrid(ThisWorkbook.Worksheets(sheetName).Range(area).Value2)
    For down = 1 To UBound(grid, 1)
        For across = 1 To UBound(grid, 2)
            Select Case VarType(grid(down, across))
                Case vbError
                    grid(down, across) = "e" & CStr(CLng(grid(down, across)))
                    found = True
                Case vbDouble
                    If Abs(grid(down, across)) < 1E+15 Then
                        If Round(grid(down, across), 4) <> grid(down, across) Then found = True
                    End If
                Case vbString
                    grid(down, across) = "t" & grid(down, across)
            End Select
        Next across
    Next down
    If found Then
        ThisWorkbook.Worksheets(EXCHANGE_SHEET).Cells(1, firstColumn) _
            .Resize(UBound(grid, 1), UBound(grid, 2)).Value2 = grid
    End If
    StockboundCopyWithErrors = found
End Function
