{{ sqlnrsp.analyse(ref('kidney_stones'), successes='cured', trials='operations') }}
