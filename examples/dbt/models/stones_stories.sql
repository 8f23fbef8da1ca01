select attribute, separator, evidence, story
from {{ sqlnrsp.results(ref('stones_analysis'), 'stories') }}
