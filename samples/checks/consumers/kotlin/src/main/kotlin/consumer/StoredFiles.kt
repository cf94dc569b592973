package consumer

import dev.berth.HttpClient
import dev.berth.download.download
import dev.berth.message.HttpException
import dev.berth.wire.WireRecorder
import dev.berth.wire.WireReplay
import kotlin.io.path.Path
import kotlin.io.path.readText

/** What Berth stores and reads back. Both formats are JSON, so they depend on the application's serialization. */
suspend fun checkStoredFiles(client: HttpClient, site: Site) {
    checkResumedDownload(client, "${site.http}/cut")
    checkReplay(client, "${site.https}/plain")
}

private suspend fun checkResumedDownload(client: HttpClient, url: String) {
    val file = Path("download")
    expectFailure(HttpException.Kind.CONNECTION_LOST) { client.download(url, file) { maxResumes = 0 } }
    expect(3L, client.download(url, file).resumedFrom)
    expect("hello", file.readText())
}

private suspend fun checkReplay(client: HttpClient, url: String) {
    val file = Path("recording")
    WireRecorder(file).use { recorder -> client.derive { taps += recorder }.get(url) }

    val replaying = client.derive { connector = WireReplay(file) }
    expect("hello", replaying.get(url).text())
    expectFailure(HttpException.Kind.INVALID_REQUEST) { replaying.get("$url?unrecorded") }
}
