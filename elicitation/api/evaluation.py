"""What a segment evaluation needs beyond its definition and its result."""

from pydantic import Field

from elicitation.api.access import ApiRequest
from elicitation.api.analyses import ANALYSIS, check_results
from elicitation.api.errors import ApiError
from elicitation.api.routing import operation, route
from elicitation.api.shapes import Shape
from elicitation.models import Analysis, Study
from riskengine.risk_models.segment_evaluation import SegmentEvaluationResult
from riskengine.risk_models.segment_evaluation.working import SegmentWorking, segment_working


class SegmentQuery(Shape):
    segment: str = Field(description="The segment's id.")


@operation(has_etag=True)
def read_segment_working(
    request: ApiRequest, study: Study, analysis: Analysis, key: str, query: SegmentQuery
) -> SegmentWorking:
    """Read one segment's grades, and the rules that fired for it."""
    check_results(request, analysis)
    result = analysis.result.risk_model(key)
    if not isinstance(result, SegmentEvaluationResult):
        raise ApiError(404, f"{analysis} has no evaluated segment evaluation with this key.")
    if query.segment not in result.segments.id:
        raise ApiError(404, "There is no segment with this id.")
    return segment_working(result, result.segments.id.index(query.segment))


urlpatterns = [route(f"{ANALYSIS}models/<key>/working/", "api-segment-working", get=read_segment_working)]
