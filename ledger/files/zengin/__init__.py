"""The fixed-width files of Japanese banks (全銀協フォーマット)."""
