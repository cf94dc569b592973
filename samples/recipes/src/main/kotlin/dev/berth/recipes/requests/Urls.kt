package dev.berth.recipes.requests

import dev.berth.message.Url
import dev.berth.message.percentEncode

fun urlForms(): List<String> {
    val url = Url("https://Faß.example:443/a b/../c?q=1#top")
    return listOf(
        url.toString(), // https://xn--fa-hia.example/c?q=1#top
        url.target, // /c?q=1
        url.resolve("d?x").toString(), // https://xn--fa-hia.example/d?x
        url.redacted(), // https://xn--fa-hia.example/c?q=***
    )
}

fun fileUrl(): Url = Url("https://example.com/files").newBuilder()
    .pathSegment("a/b")
    .query("q", "1 + 1")
    .query("raw")
    .build() // https://example.com/files/a%2Fb?q=1%20%2B%201&raw

fun objectUrl(bucket: Url, key: String): Url =
    bucket.newBuilder().pathAsIs("/" + key.split('/').joinToString("/") { percentEncode(it) }).build()
