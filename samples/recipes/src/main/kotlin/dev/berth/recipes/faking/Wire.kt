package dev.berth.recipes.faking

import dev.berth.HttpClient
import dev.berth.wire.WireLogger
import dev.berth.wire.WireRecorder
import dev.berth.wire.WireReplay
import java.nio.file.Path

suspend fun fetchLogged(url: String): String = WireLogger(System.out).use { logger ->
    HttpClient { taps += logger }.use { it.get(url).text() }
}

suspend fun fetchRecorded(url: String, file: Path): String = WireRecorder(file).use { recorder ->
    HttpClient { taps += recorder }.use { it.get(url).text() }
}

suspend fun fetchReplayed(url: String, file: Path): String =
    HttpClient { connector = WireReplay(file) }.use { it.get(url).text() }
