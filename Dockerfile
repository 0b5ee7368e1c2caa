FROM python:3.11-slim AS build
WORKDIR /source
COPY pyproject.toml constraints.txt README.md ./
COPY riskengine riskengine
COPY elicitation elicitation
COPY templates templates
COPY static static
RUN python -m venv /opt/castalia \
    && /opt/castalia/bin/pip install --no-cache-dir --constraint constraints.txt .

FROM python:3.11-slim
COPY --from=build /opt/castalia /opt/castalia
RUN useradd --uid 10001 --no-create-home castalia
ENV PATH=/opt/castalia/bin:$PATH \
    CASTALIA_PRODUCTION=true \
    DJANGO_SETTINGS_MODULE=elicitation.site.settings \
    MPLCONFIGDIR=/tmp/matplotlib \
    PYTHONUNBUFFERED=1
USER 10001
EXPOSE 8000
CMD ["gunicorn", "--config", "python:elicitation.site.gunicorn", "--bind", "0.0.0.0:8000"]
