if repeated() then return 'repeated' end
keep_receipt()
return 'ok'
