"""EXCALIBUR's pair of files: experts' quantiles (.dtt) and the seeds' realisations (.rls)."""

from riskengine.formats.excalibur.reading import read_excalibur
from riskengine.formats.excalibur.writing import ExcaliburFiles, write_excalibur

__all__ = ["ExcaliburFiles", "read_excalibur", "write_excalibur"]
