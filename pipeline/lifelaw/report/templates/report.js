{% for part in ("tables", "sections", "figures", "box") %}
{
{% include part ~ ".js" %}

}
{% endfor %}
