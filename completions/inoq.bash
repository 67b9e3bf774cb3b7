# shellcheck shell=bash
# Tab completion of inoq, lipe_find3 and lipe_scan3 for bash 4 or newer. Source this file.
# Bash 5.2 takes even a quoted ( or ; for the start of another command, and does not call this after one.
#
# operands_of gives the kind of each operand that follows a word: file, directory, device, user, group, command,
# text (nothing to offer), one=A,B (one of the words) or list=A,B (several, with commas), perhaps after optional-.

# Sets `words` to the line up to the cursor. Bash also splits at = and :, and those pieces are joined again.
_inoq_split() {
  local rest=${COMP_LINE:0:COMP_POINT} blanks piece
  for piece in "${COMP_WORDS[@]:0:COMP_CWORD+1}"; do
    blanks=${rest%%[![:space:]]*}
    rest=${rest#"$blanks"}
    piece=${rest:0:${#piece}}
    rest=${rest#"$piece"}
    if [[ -n $blanks || ${#words[@]} == 0 ]]; then words+=("$piece"); else words[${#words[@]} - 1]+=$piece; fi
  done
}

# Offers each candidate that, after the prefix $1, continues `current`. Bash replaces only its end, `replaced`.
_inoq_offer() {
  local prefix=$1 kept=${current%"$replaced"} candidate
  shift
  for candidate; do
    candidate=$prefix$candidate
    [[ $candidate == "$current"* ]] && COMPREPLY+=("${candidate#"$kept"}")
  done
  [[ ${#COMPREPLY[@]} == 1 && ${COMPREPLY[0]} == *= ]] && compopt -o nospace
}

_inoq_offer_lines() {
  local lines
  mapfile -t lines < <("${@:2}" 2>/dev/null | grep .)
  _inoq_offer "$1" ${lines[@]+"${lines[@]}"}
}

_inoq_device() {
  local prefix=$1 value=${current#"$1"} file
  case $value in
    LABEL=* | UUID=*) _inoq_offer_lines "$prefix${value%%=*}=" lsblk -nro "${value%%=*}" ;;
    *)
      [[ -z $value ]] && _inoq_offer_lines "$prefix" lsblk -nrpo NAME
      while IFS= read -r file; do
        [[ -c $file ]] || COMPREPLY+=("$file")
      done < <(compgen -f -- "$replaced")
      if ((${#COMPREPLY[@]} > 0)); then compopt -o filenames; else _inoq_offer "$prefix" LABEL= UUID=; fi
      ;;
  esac
}

# Completes an operand of the kind $1, which follows the prefix $2 in the current word.
_inoq_operand() {
  local kind=${1#optional-} prefix=$2 choices
  IFS=, read -ra choices <<<"${kind#*=}"
  case $kind in
    file | argument) compopt -o default ;;
    directory) compopt -o dirnames ;;
    device) _inoq_device "$prefix" ;;
    user | group | command) _inoq_offer_lines "$prefix" compgen -A "$kind" -- "$replaced" ;;
    one=*) _inoq_offer "$prefix" "${choices[@]}" ;;
    list=*) _inoq_offer "${current%"${current##*[=,^[]}"}" "${choices[@]}" ;;
  esac
}

_inoq() {
  # generated: completion-tables
  local -a subcommands=(
    find explain scan info verify
  )
  local -a takes_expression=(
    find explain lipe_find3
  )
  local -a primaries=(
    -true -false -type -inum -links -uid -gid -user -group -nouser -nogroup -projid -perm -size -blocks
    -empty -attrs -samefile -block -unknown -mtime -atime -ctime -crtime -btime -Btime -mmin -amin -cmin
    -crmin -used -newer -anewer -cnewer -neweraa -neweram -newerac -neweraB -newerab -newerat -newerma
    -newermm -newermc -newermB -newermb -newermt -newerca -newercm -newercc -newercB -newercb -newerct
    -newerBa -newerBm -newerBc -newerBB -newerBb -newerBt -newerba -newerbm -newerbc -newerbB -newerbb
    -newerbt -name -iname -path -wholename -ipath -iwholename -regex -iregex -lname -ilname -xattr
    -xattr-match -prune -under -under-from -under-marker -allow-missing -entries -fid -pool -ost -obd
    -stripe-index -stripe-count -stripe-size -layout -layout-kind -component-count -comp-count
    -component-start -comp-start -component-end -comp-end -component-flags -comp-flags -extension-size
    -ext-size -mirror-count -mirror-state -mirror-without -foreign -mdt -mdt-index -mdt-count -mdt-hash
    -som -hsm-state -xtype -readable -writable -executable -fstype -mindepth -maxdepth -daystart
    -regextype -depth -d -files0-from -xdev -mount -noleaf -ignore_readdir_race -noignore_readdir_race
    -warn -nowarn -lazy -print -print-relative-path -print0 -print-absolute-path -print-file-fid
    -print-self-fid -printf -ls -print-json -print-csv -fprint -fprint0 -fprintf -fls -fprint-json
    -fprint-csv -fparquet -exec -execdir -ok -okdir -delete -quit -limit -count -summarize -top
    -fsummarize -ftop -fncdu -fprintf-each -oldest-until -not -a -and -o -or
  )
  local -A options_of=(
    [find]='--file= --explain --each-link --nodes= --fs= --role= --join --output-on-nodes= --no-optimize --now= --dialect= --thread-count= --with= --journal= --client-mount= --all-inodes --allow-unknown --report-format= --sorted --dry-run --direct --rate-limit= --memory= --stats --progress --no-progress --debug --debug-scan --list-json-attrs -h --help -v --version'
    [explain]='--file= --json --output= --check --format= --strict --from-directories --no-optimize --now= --dialect= -h --help -v --version'
    [scan]='--plan= -s --script= -i --interactive --print-file-fid --print-self-fid --print-absolute-path --print-relative-path --print-json= --language= --required-attrs= --thread-count= --with= --journal= --client-mount= --client-mount-path= --all-inodes --now= --allow-unknown --report-format= --sorted --dry-run --direct --rate-limit= --memory= --stats --progress --no-progress --debug --debug-scan --list-json-attrs -h --help -v --version'
    [info]='--json --journal= -h --help -v --version'
    [verify]='-t --type= --json --nodes= --fs= --journal= --thread-count= --direct --rate-limit= --memory= --progress --no-progress --stats --debug-scan -h --help -v --version'
    [lipe_find3]='--file= --explain --each-link --nodes= --fs= --role= --join --output-on-nodes= --no-optimize --now= --dialect= --thread-count= --with= --journal= --client-mount= --all-inodes --allow-unknown --report-format= --sorted --dry-run --direct --rate-limit= --memory= --stats --progress --no-progress --debug --debug-scan --list-json-attrs -h --help -v --version'
    [lipe_scan3]='--plan= -s --script= -i --interactive --print-file-fid --print-self-fid --print-absolute-path --print-relative-path --print-json= --language= --required-attrs= --thread-count= --with= --journal= --client-mount= --client-mount-path= --all-inodes --now= --allow-unknown --report-format= --sorted --dry-run --direct --rate-limit= --memory= --stats --progress --no-progress --debug --debug-scan --list-json-attrs -h --help -v --version'
  )
  local -A operands_of=(
    [--file]='file'
    [--nodes]='text'
    [--fs]='text'
    [--role]='one=mdt,ost'
    [--output-on-nodes]='directory'
    [--now]='text'
    [--dialect]='one=inoq,lipe,lfs'
    [--thread-count]='text'
    [--with]='device'
    [--journal]='device'
    [--client-mount]='directory'
    [--report-format]='one=table,json,csv,prometheus'
    [--rate-limit]='text'
    [--memory]='text'
    [--output]='file'
    [--format]='one=text,json,github'
    [--plan]='file'
    [-s]='file'
    [--script]='file'
    [--print-json]='list=ino,type,mode,uid,gid,projid,nlink,flags,size,blocks,atime,mtime,ctime,crtime,self_fid,file_fid,path,relative_paths,absolute_paths,pools,links,xattrs,symlink_target,target,som,hsm,lma,lov,lmv,user,group'
    [--language]='one=javascript,scheme'
    [--required-attrs]='list=ino,type,mode,uid,gid,projid,nlink,flags,size,blocks,atime,mtime,ctime,crtime,self_fid,file_fid,path,relative_paths,absolute_paths,pools,links,xattrs,symlink_target,target,som,hsm,lma,lov,lmv,user,group'
    [--client-mount-path]='directory'
    [-t]='text'
    [--type]='text'
    [-type]='list=b,c,d,f,l,p,s'
    [-inum]='text'
    [-links]='text'
    [-uid]='text'
    [-gid]='text'
    [-user]='user'
    [-group]='group'
    [-projid]='text'
    [-perm]='text'
    [-size]='text'
    [-blocks]='text'
    [-attrs]='list=compressed,immutable,append_only,no_dump,encrypted'
    [-samefile]='file'
    [-block]='text'
    [-unknown]='one=size,path,name,nlink,atime,mtime,ctime,crtime'
    [-mtime]='text'
    [-atime]='text'
    [-ctime]='text'
    [-crtime]='text'
    [-btime]='text'
    [-Btime]='text'
    [-mmin]='text'
    [-amin]='text'
    [-cmin]='text'
    [-crmin]='text'
    [-used]='text'
    [-newer]='file'
    [-anewer]='file'
    [-cnewer]='file'
    [-neweraa]='file'
    [-neweram]='file'
    [-newerac]='file'
    [-neweraB]='file'
    [-newerab]='file'
    [-newerat]='file'
    [-newerma]='file'
    [-newermm]='file'
    [-newermc]='file'
    [-newermB]='file'
    [-newermb]='file'
    [-newermt]='file'
    [-newerca]='file'
    [-newercm]='file'
    [-newercc]='file'
    [-newercB]='file'
    [-newercb]='file'
    [-newerct]='file'
    [-newerBa]='file'
    [-newerBm]='file'
    [-newerBc]='file'
    [-newerBB]='file'
    [-newerBb]='file'
    [-newerBt]='file'
    [-newerba]='file'
    [-newerbm]='file'
    [-newerbc]='file'
    [-newerbB]='file'
    [-newerbb]='file'
    [-newerbt]='file'
    [-name]='text'
    [-iname]='text'
    [-path]='text'
    [-wholename]='text'
    [-ipath]='text'
    [-iwholename]='text'
    [-regex]='text'
    [-iregex]='text'
    [-lname]='text'
    [-ilname]='text'
    [-xattr]='text'
    [-xattr-match]='text text'
    [-under]='directory'
    [-under-from]='file'
    [-under-marker]='text'
    [-entries]='text'
    [-fid]='text'
    [-pool]='text'
    [-ost]='text'
    [-obd]='text'
    [-stripe-index]='text'
    [-stripe-count]='text'
    [-stripe-size]='text'
    [-layout]='list=raid0,parity,mdt,overstriped,overstriping,foreign,compress,hole,released'
    [-layout-kind]='list=none,plain,composite,foreign'
    [-component-count]='text'
    [-comp-count]='text'
    [-component-start]='text'
    [-comp-start]='text'
    [-component-end]='text'
    [-comp-end]='text'
    [-component-flags]='list=init,stale,prefer,prefrd,prefwr,offline,nosync,extension,parity,compress,partial,nocompr'
    [-comp-flags]='list=init,stale,prefer,prefrd,prefwr,offline,nosync,extension,parity,compress,partial,nocompr'
    [-extension-size]='text'
    [-ext-size]='text'
    [-mirror-count]='text'
    [-mirror-state]='list=ro,wp,sp'
    [-mirror-without]='text'
    [-foreign]='optional-one=none,posix,pccrw,pccro,s3,symlink'
    [-mdt]='text'
    [-mdt-index]='text'
    [-mdt-count]='text'
    [-mdt-hash]='list=none,all_char,fnv_1a_64,crush,crush2,overstriped,fixed,merging,splitting,lost_lmv,bad_type,migrating'
    [-som]='list=strict,lazy,stale,none'
    [-hsm-state]='list=exists,dirty,released,archived,norelease,noarchive,lost,pccrw,pccro'
    [-xtype]='list=b,c,d,f,l,p,s'
    [-fstype]='text'
    [-mindepth]='text'
    [-maxdepth]='text'
    [-regextype]='one=findutils-default,ed,emacs,gnu-awk,grep,posix-awk,awk,posix-basic,posix-egrep,egrep,posix-extended,posix-minimal-basic,sed'
    [-files0-from]='file'
    [-printf]='text'
    [-print-json]='optional-list=ino,type,mode,uid,gid,projid,nlink,flags,size,blocks,atime,mtime,ctime,crtime,self_fid,file_fid,path,relative_paths,absolute_paths,pools,links,xattrs,symlink_target,target,som,hsm,lma,lov,lmv,user,group'
    [-print-csv]='list=ino,type,mode,uid,gid,projid,nlink,flags,size,blocks,atime,mtime,ctime,crtime,self_fid,file_fid,path,relative_paths,absolute_paths,pools,links,xattrs,symlink_target,target,som,hsm,lma,lov,lmv,user,group'
    [-fprint]='file'
    [-fprint0]='file'
    [-fprintf]='file text'
    [-fls]='file'
    [-fprint-json]='file list=ino,type,mode,uid,gid,projid,nlink,flags,size,blocks,atime,mtime,ctime,crtime,self_fid,file_fid,path,relative_paths,absolute_paths,pools,links,xattrs,symlink_target,target,som,hsm,lma,lov,lmv,user,group'
    [-fprint-csv]='file list=ino,type,mode,uid,gid,projid,nlink,flags,size,blocks,atime,mtime,ctime,crtime,self_fid,file_fid,path,relative_paths,absolute_paths,pools,links,xattrs,symlink_target,target,som,hsm,lma,lov,lmv,user,group'
    [-fparquet]='file list=ino,type,mode,uid,gid,projid,nlink,flags,size,blocks,atime,mtime,ctime,crtime,self_fid,file_fid,path,relative_paths,absolute_paths,pools,links,xattrs,symlink_target,target,som,hsm,lma,lov,lmv,user,group'
    [-exec]='command'
    [-execdir]='command'
    [-ok]='command'
    [-okdir]='command'
    [-limit]='text'
    [-summarize]='list=uid,user,gid,group,projid,type,pool,ost,target,stripe-count,extension,dir:1,size-range,atime-range,mtime-range'
    [-top]='text one=size,blocks,entries,newest,oldest,newest-atime,oldest-atime,newest-ctime,oldest-ctime,newest-crtime,oldest-crtime,newest-mtime,oldest-mtime,subtree-size,subtree-blocks,subtree-count'
    [-fsummarize]='file list=uid,user,gid,group,projid,type,pool,ost,target,stripe-count,extension,dir:1,size-range,atime-range,mtime-range'
    [-ftop]='file text one=size,blocks,entries,newest,oldest,newest-atime,oldest-atime,newest-ctime,oldest-ctime,newest-crtime,oldest-crtime,newest-mtime,oldest-mtime,subtree-size,subtree-blocks,subtree-count'
    [-fncdu]='file'
    [-fprintf-each]='list=uid,user,gid,group,projid,type,pool,ost,target,stripe-count,extension,dir:1,size-range,atime-range,mtime-range directory one=uid,user,gid,group,projid,type,pool,ost,target,stripe-count,extension,dir:DEPTH,size-range,atime-range,mtime-range'
    [-oldest-until]='text'
  )
  # /generated
  local -a words=() pending=() candidates=()
  _inoq_split
  local replaced=$2 current=${words[${#words[@]} - 1]} command=${1##*/} first=1 in_expression='' word
  COMPREPLY=()

  if [[ $command != lipe_* ]]; then
    if [[ ${#words[@]} == 2 || ${words[1]} == help ]]; then
      _inoq_offer '' "${subcommands[@]}" --help --version
      return 0
    fi
    command=${words[1]} first=2
  fi

  # Leaves in `pending` the kinds of the operands that are still to come.
  for word in "${words[@]:first:${#words[@]}-first-1}"; do
    [[ ${pending[0]-} == optional-* && $word == -* ]] && pending=()
    if [[ ${pending[0]-} == command || ${pending[0]-} == argument ]]; then
      if [[ ${word//[\\\'\"]/} == [\;+] ]]; then pending=(); else pending=(argument); fi
    elif ((${#pending[@]} > 0)); then
      pending=("${pending[@]:1}")
    else
      read -ra pending <<<"${operands_of[$word]-}"
      [[ " ${primaries[*]} ( ! , " == *" ${word//[\\\'\"]/} "* ]] && in_expression=yes
    fi
  done
  [[ ${pending[0]-} == optional-* && $current == -* ]] && pending=()

  if ((${#pending[@]} > 0)); then
    _inoq_operand "${pending[0]}" ''
  elif [[ -z $in_expression && $current == --*=* ]]; then
    _inoq_operand "${operands_of[${current%%=*}]-text}" "${current%%=*}="
  elif [[ -n $in_expression || $current == -* ]]; then
    [[ -z $in_expression ]] && read -ra candidates <<<"${options_of[$command]-}"
    [[ " ${takes_expression[*]} " == *" $command "* ]] && candidates+=("${primaries[@]}")
    _inoq_offer '' ${candidates[@]+"${candidates[@]}"}
  elif [[ $command == explain ]]; then
    _inoq_operand file ''
  else
    _inoq_operand device ''
  fi
  return 0
}

complete -F _inoq inoq lipe_find3 lipe_scan3
