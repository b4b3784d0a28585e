' Keeping the formulas of every open spreadsheet connected to our functions.
Option Explicit

' True while the changes to a document are our own.
Global StockboundBusy As Boolean

Const MODULE_NAME = "StockboundExtension"
Const ASIDE = "_FOR_EXCEL"

' LibreOffice runs this when it starts and ends, and for each document that it makes or loads.
Sub StockboundNotice(event)
    Dim model
    If event.EventName = "OnStartApp" Or event.EventName = "OnCloseApp" Then
        StockboundOffer event.EventName = "OnStartApp"
        Exit Sub
    End If
    model = event.Source
    If IsNull(model) Then Exit Sub
    If Not HasUnoInterfaces(model, "com.sun.star.sheet.XSpreadsheetDocument") Then Exit Sub
    StockboundChange model, "open"
    model.addModifyListener( _
        CreateUnoListener("StockboundEdits_", "com.sun.star.util.XModifyListener"))
    model.addDocumentEventListener( _
        CreateUnoListener("StockboundEvents_", "com.sun.star.document.XDocumentEventListener"))
End Sub

' A cell can call only into the library Standard. Our module is there while LibreOffice runs.
Sub StockboundOffer(offer As Boolean)
    Dim standard
    GlobalScope.BasicLibraries.loadLibrary("Standard")
    standard = GlobalScope.BasicLibraries.getByName("Standard")
    If standard.hasByName(MODULE_NAME) Then standard.removeByName(MODULE_NAME)
    If offer Then standard.insertByName(MODULE_NAME, StockboundWrappers())
End Sub

Sub StockboundEvents_documentEventOccured(event)
    Select Case event.EventName
    Case "OnSave", "OnSaveAs", "OnCopyTo"
        StockboundChange event.Source, "save"
    Case "OnSaveDone", "OnSaveAsDone", "OnCopyToDone", _
         "OnSaveFailed", "OnSaveAsFailed", "OnCopyToFailed"
        StockboundChange event.Source, "saved"
    End Select
End Sub

' Calc puts off a cell until it is looked at. Asking for the errors looks at them all.
Sub StockboundFinishComputing(model)
    Dim sheet
    For Each sheet In model.Sheets
        sheet.queryFormulaCells(com.sun.star.sheet.FormulaResult.ERROR)
    Next
End Sub

Sub StockboundEdits_modified(event)
    If StockboundBusy Then Exit Sub
    ' Perhaps a first call has been typed, which starts the worker.
    If IsNull(StockboundConnection) Then StockboundFinishComputing event.Source
    If Not IsNull(StockboundConnection) Then StockboundChange event.Source, "edit"
    StockboundSawZero = False
End Sub

Sub StockboundEvents_disposing(event)
End Sub

Sub StockboundEdits_disposing(event)
End Sub

' Our changes are neither a step to undo nor a reason to ask about saving.
Sub StockboundChange(model, occasion As String)
    Dim wasModified As Boolean, couldChange As Boolean
    couldChange = model.IsChangeReadOnlyEnabled
    model.IsChangeReadOnlyEnabled = True  ' in memory only: a read-only file stays as it is
    wasModified = model.isModified()
    StockboundBusy = True
    model.getUndoManager().lock()
    On Error GoTo finish
    If occasion = "save" Then StockboundRestoreLambdas model
    If occasion = "open" Or occasion = "saved" Then StockboundRename model, "", ASIDE
    If occasion = "open" Or occasion = "edit" Then
        StockboundSpellOutBlanks model, occasion = "open" Or StockboundSawZero
    End If
    ' An array formula is loaded without its values. Until it has been computed it passes on no
    ' change, so the cells that read it would keep their stored values after an edit.
    If occasion = "open" And Not IsNull(StockboundConnection) Then StockboundFinishComputing model
    If model.isModified() And Not wasModified Then model.setModified(False)
finish:
    model.IsChangeReadOnlyEnabled = couldChange
    model.getUndoManager().unlock()
    StockboundBusy = False
End Sub

' The portable workbook has LAMBDAs of our functions' names, which Calc cannot compute.
' They would hide the functions, so they bear other names while the document is open.
Sub StockboundRename(model, oldEnding As String, newEnding As String)
    Dim names, functionName, locked As Boolean
    names = model.NamedRanges
    For Each functionName In StockboundFunctions()
        If names.hasByName(functionName & oldEnding) Then
            If Not locked Then names.addActionLock()  ' so that formulas are read again just once
            locked = True
            names.getByName(functionName & oldEnding).setName(functionName & newEnding)
        End If
    Next
    If locked Then names.removeActionLock()
End Sub

' Give the LAMBDAs their names back, so that the saved file still works in Excel.
' That makes Calc read again every formula that has a defined name, so those are put back.
Sub StockboundRestoreLambdas(model)
    Dim names, found, kept As New Collection
    names = model.NamedRanges.getElementNames()
    If InStr(Join(names), ASIDE) = 0 Then Exit Sub
    StockboundFinishComputing model
    For Each found In StockboundFind(model, "", names)
        If found(2) Then
            kept.Add Array(found(0), found(0).getArrayTokens(), True)
        Else
            kept.Add Array(found(0), found(0).getTokens(), False)
        End If
    Next
    StockboundRename model, ASIDE, ""
    For Each found In kept
        If found(2) Then found(0).setArrayTokens(found(1)) Else found(0).setTokens(found(1))
    Next
End Sub

' The quick search knows only the English names of the lookup functions.
Sub StockboundSpellOutBlanks(model, thorough As Boolean)
    Dim found, pattern As String
    If Not thorough Then pattern = "(\s*[;,]|.*([;,]\s*[;,)]|LOOKUP\())"
    For Each found In StockboundFind(model, pattern, Array())
        If found(0).CellProtection.IsLocked And found(0).getSpreadsheet().isProtected() Then
            StockboundDoubtZero = True
        ElseIf found(2) Then
            found(0).setArrayFormula(found(1))
        Else
            found(0).setFormula(found(1))
        End If
    Next
End Sub

' The calls of our functions, followed by the pattern, that have a hidden blank or one of the names.
' For each: its cells, its text with the blanks spelled out, and whether it is an array formula.
Function StockboundFind(model, pattern As String, names) As Object
    Dim found As New Collection, sheet, search, blocks, block, picked, cell, cells, i As Long
    For Each sheet In model.Sheets
        search = sheet.createSearchDescriptor()
        search.SearchRegularExpression = True
        search.SearchString = "(" & Join(StockboundFunctions(), "|") & ")\(" & pattern
        blocks = sheet.queryContentCells(com.sun.star.sheet.CellFlags.FORMULA).findAll(search)
        If IsNull(blocks) Then blocks = Array()
        For Each block In blocks
            picked = StockboundAsk("formulas", Array(block.getFormulaArray(), names))
            If IsArray(picked) Then
                For i = 0 To UBound(picked, 1)
                    cell = block.getCellByPosition(picked(i, 1), picked(i, 0))
                    If cell.getArrayFormula() = "" Then
                        found.Add Array(cell, picked(i, 2), False)
                    Else
                        cells = sheet.createCursorByRange(cell)
                        cells.collapseToCurrentArray()
                        If cells.getCellByPosition(0, 0).AbsoluteName = cell.AbsoluteName Then
                            found.Add Array(cells, picked(i, 2), True)
                        End If
                    End If
                Next
            End If
        Next
    Next
    StockboundFind = found
End Function
