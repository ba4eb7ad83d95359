return delete_run(request.run)
