Option Explicit

' Excel forgets the help of a VBA function when it closes, so the help is given at every start.
Private Sub Workbook_Open()
    Dim hidden As Boolean
    On Error Resume Next
    hidden = ThisWorkbook.IsAddin
    ' Excel refuses to describe the functions of a hidden workbook.
    If hidden Then
        Application.ScreenUpdating = False
        ThisWorkbook.IsAddin = False
    End If
    DescribeFunctions
    If hidden Then
        ThisWorkbook.IsAddin = True
        Application.ScreenUpdating = True
    End If
    ThisWorkbook.Saved = True
End Sub
