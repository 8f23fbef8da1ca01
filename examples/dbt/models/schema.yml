models:
  - name: loans
    data_tests:
      - sqlnrsp.check:
          arguments:
            successes: defaults
            trials: loans
