
# Bash breaks words at `=` and `:`, which stand inside options and codes, and not at the commas of a list.
_mlc_values() {
    local line=${COMP_LINE:0:COMP_POINT} words
    read -ra words <<< "$line"
    [[ $line == *[[:space:]] ]] && words+=("")
    local word=${words[${#words[@]} - 1]} option=${words[${#words[@]} - 2]}
    local value=$word
    [[ $word == --*=* ]] && option=${word%%=*} value=${word#*=}
    [[ $option == -* ]] && value=${value##*,}
    local COMP_WORDS=("$1" "$option" "$value") COMP_CWORD=2
    _mlc "$1" "$value" "$option"
    COMPREPLY=("${COMPREPLY[@]/#/${word%"$value"}}")
    COMPREPLY=("${COMPREPLY[@]#"${word%"$2"}"}")
}
complete -F _mlc_values -o bashdefault -o default mlc
