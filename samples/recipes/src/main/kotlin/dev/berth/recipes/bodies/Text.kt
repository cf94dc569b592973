package dev.berth.recipes.bodies

import dev.berth.HttpClient

suspend fun preview(client: HttpClient, url: String): String {
    val response = client.get(url).ensureSuccess()
    val type = response.contentType?.essence ?: if (response.isXml) "XML" else "unknown"
    return if (response.isText) "$type in ${response.charset}: ${response.text()}" else "$type, binary"
}
